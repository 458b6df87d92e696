// Package actors holds the three engines that drive a team of players.
//
//   - [NewActors] has one Proto.Actor actor per player, which steps when the
//     messages that it needs have reached its mailbox.
//   - [NewInline] calls the same players in a plain loop.
//   - [NewLive] lets actors run free, on real timers.
//
// The first two follow a seeded schedule, and agree bit for bit. A live run
// records its schedule, which they can replay.
//
// # The schedule
//
// Package delays turns a seed into a plan: who takes each step, and on which
// links that step's write is late or lost. A synchronous solver needs no plan,
// as each of its exchanges reads every post of the one before.
//
// # The actors engine
//
// The goroutine that calls Advance is the conductor. For a batch of some thousand
// steps it works out each activation's order: how many messages have become
// readable since that player's last one. It tells the players that have orders,
// and waits until they are done. It relays no player's data, and players without
// orders cost it nothing.
//
// A player waits for the messages of its next order and no others, steps, and
// sends its post to each reader. So the result does not depend on how goroutines
// interleave, and independent players run in parallel. A barrier is the same
// wait, for the neighbours' posts of the exchange before.
//
// Three things make this cheap:
//
//   - The actor's mailbox (inbox.go) is the player's public memory. It takes
//     messages without waking the actor, holds back the early and the late ones,
//     and gives the actor one turn when the awaited ones are in.
//   - The dispatcher runs the actors that have a turn from one queue per core, in
//     place of a goroutine per wake-up.
//   - Light steps are faster on one core, where nothing needs a lock. The tuner
//     times both ways now and then, and keeps the better.
//
// A panic in a player ends the run with its cause. A restart would lose the
// player's state, so there is none.
//
// # Several processes
//
// With a [Share], an [ActorEngine] hosts some of the players. Every process plans
// the whole schedule for itself, so only posts travel between them. Package
// remote carries those.
//
// # The inline engine
//
// It needs no messages. Without a barrier, readers look straight at their
// writers' published slices, and only a link with a late or lost write keeps a
// copy. Under a barrier, each post is copied once per exchange, and the players
// may be shared among the cores, if the tuner finds that faster.
//
// # The live engine
//
// A player of an asynchronous solver takes the next step number k, waits for the
// incoming writes numbered k − 1 − delay.max or less, and reads those below k that
// have arrived. It logs the step's outcome and goes on. Advance only reads that
// log in order, so a snapshot is consistent and stops nobody. The players of a
// synchronous solver meet at a real barrier after each exchange.
package actors
