package solvers

import (
	"math/rand/v2"
	"slices"

	"github.com/gnesim/gnesim/internal/stepsize"
	"github.com/gnesim/gnesim/internal/stream"
	"github.com/gnesim/gnesim/mailbox"
)

// Setup is all that one player is given. It stays up to date during the run.
type Setup struct {
	// Index is the player's number, from 0, among Players.
	Index, Players int
	// Local is the player's own part of the game.
	Local *Local
	// Neighbours rise, and Weights holds the weight of the edge to each, after
	// the step key weight. The player may change neither. Where the graph changes,
	// Neighbours covers the whole run, and an edge that is off has the weight 0.
	Neighbours []int
	Weights    []float64
	// Mailbox is where the player declares what it sends and reads.
	Mailbox *mailbox.Box
	// Lossy tells that writes may be dropped and are not sent again.
	Lossy bool

	run *run
	// dynamic is nil if the edges are the same in every step.
	dynamic *dynamicEdges
}

func newSetup(r *run, i int, box *mailbox.Box) *Setup {
	s := &Setup{Index: i, Players: len(r.Game.Players), Local: newLocal(r, i), Mailbox: box, Lossy: r.Lossy, run: r}
	s.Neighbours, _ = r.links.Neighbours(i)
	s.Weights = make([]float64, len(s.Neighbours))
	if r.dynamic() {
		s.dynamic = newDynamicEdges(s)
	}
	s.readWeights()
	return s
}

// readWeights applies the step key weight to the edges in force.
func (s *Setup) readWeights() {
	_, weights := s.run.links.Neighbours(s.Index)
	if s.dynamic != nil {
		weights = s.dynamic.weights
	}
	factor := s.run.option(stepsize.Weight, 0, 1)
	for k, weight := range weights {
		s.Weights[k] = factor * weight
	}
}

// Step returns this player's value of a step key.
func (s *Setup) Step(key string) float64 { return s.run.Steps.at(key, s.Index) }

// TotalSize returns the length of x.
func (s *Setup) TotalSize() int { return s.run.Game.Size() }

// Block returns player j's part of a vector laid out like x.
func (s *Setup) Block(whole []float64, j int) []float64 { return block(s.run.Game, whole, j) }

// Multiplier returns the player's first multiplier, which must not be changed.
func (s *Setup) Multiplier() []float64 {
	r := s.run
	if r.Multipliers == nil {
		return r.zeros[:len(r.rowScale)]
	}
	lambda := slices.Clone(r.Multipliers[min(s.Index, len(r.Multipliers)-1)])
	for row, scale := range r.rowScale {
		lambda[row] /= scale
	}
	s.Local.Clip(lambda)
	return lambda
}

// Rand returns a new generator of the player's own seeded draws. Each call starts the same sequence.
func (s *Setup) Rand() *rand.Rand { return stream.New(s.run.Seed, stream.Rule, s.Index) }

// Halted tells that the run is ending, so that a long step should give up.
func (s *Setup) Halted() bool { return s.run.Halt != nil && s.run.Halt.Load() }

// SubscribeRivals subscribes to a topic of each of Local.Rivals. The player's own
// writes of that topic then reach their readers whichever edges are on.
func (s *Setup) SubscribeRivals(topic mailbox.Topic) [][]float64 {
	s.route(topic, toRivals)
	return s.Mailbox.Subscribe(topic, s.Local.Rivals())
}

// share publishes a vector of that size, and subscribes to each neighbour's.
func (s *Setup) share(topic mailbox.Topic, size int) (own []float64, theirs [][]float64) {
	return s.Mailbox.Publish(topic, size), s.Mailbox.Subscribe(topic, s.Neighbours)
}

// shareMultiplier is share for λ_i, which is sent at the end of an exchange.
func (s *Setup) shareMultiplier(exchange int) (lambda []float64, lambdaHat [][]float64) {
	lambda, lambdaHat = s.share(mailbox.Topic{ID: topicMultiplier, Exchange: exchange}, s.Local.Rows())
	copy(lambda, s.Multiplier())
	return lambda, lambdaHat
}

// perRow returns a zero vector with an entry for each shared row.
func (s *Setup) perRow() []float64 { return make([]float64, s.Local.Rows()) }

// firstOwned returns the index in Neighbours from which the edges are this player's.
func (s *Setup) firstOwned() int {
	at, _ := slices.BinarySearch(s.Neighbours, s.Index)
	return at
}

// vectors makes each of its arguments a zero vector of that size, side by side in memory.
func vectors(size int, into ...*[]float64) {
	data := make([]float64, size*len(into))
	for k, v := range into {
		*v = data[k*size : (k+1)*size : (k+1)*size]
	}
}

// matrix returns so many zero vectors of one size.
func matrix(count, size int) [][]float64 {
	rows, data := make([][]float64, count), make([]float64, count*size)
	for k := range rows {
		rows[k] = data[k*size : (k+1)*size : (k+1)*size]
	}
	return rows
}

func ones(n int) []float64 { return slices.Repeat([]float64{1}, n) }

// relax moves v by a fraction toward its target.
func relax(v, target []float64, fraction float64) {
	target = target[:len(v)]
	for k := range v {
		v[k] += fraction * (target[k] - v[k])
	}
}

// flusher says when to call vector.Flush: often enough that nothing decays from
// negligible to subnormal in between, and seldom enough to cost nothing.
type flusher uint8

func (f *flusher) due() bool {
	*f++
	return *f%64 == 0
}
