package rulefile

import (
	"fmt"
	"math/rand/v2"
	"os"
	"strings"
	"unicode"

	"go.starlark.net/starlark"
	"go.starlark.net/syntax"

	"github.com/gnesim/gnesim/experiment/internal/rulefile/script"
	"github.com/gnesim/gnesim/mailbox"
	"github.com/gnesim/gnesim/solvers"
)

// Limits on a player, which grow with the numbers that it has to handle.
const (
	// operationsPerNumber is added to the limit of a call for each such number.
	operationsPerNumber = 100
	// stateBytes is the memory that the states of all players may share.
	stateBytes = 1 << 30
	// leastStateBytes, with stateBytesPerNumber for each such number, is the least share.
	leastStateBytes     = 16 << 10
	stateBytesPerNumber = 800
)

// player runs a rule for one player. It is also the rule's me.
type player struct {
	script.Opaque
	rule    *rule
	setup   *solvers.Setup
	machine *script.Machine
	step    starlark.Value
	// self is the argument list of start and step.
	self starlark.Tuple

	fields    fields
	x, lambda *field
	steps     stepValues
	methods   []boundMethod
	random    *rand.Rand
	// k counts the player's rounds or activations, and is 0 during start.
	k          int64
	exchange   int
	stepNumber *mailbox.StepNumber

	mail
	// neighbours has all that the player ever has. Of those, present lists the ones
	// that are not gone, and inForce the ones whose edge is on.
	neighbours       []neighbour
	present, inForce *starlark.List

	// measured and estimate are the fields that are reported, and measures is their copy.
	measured []*field
	estimate *field
	measures []float64

	// The state is measured after so many operations as could take half of stateLimit.
	stateLimit, unmeasured int64
	stored                 int
}

// newPlayer runs start. A fault there is a panic with an error in the input.
func (r *rule) newPlayer(s *solvers.Setup) solvers.Player {
	p := &player{rule: r, setup: s, stepNumber: s.Mailbox.StepNumber()}
	if err := p.start(); err != nil {
		panic(err)
	}
	return p
}

func (p *player) start() error {
	s, handled := p.setup, p.numbersHandled()
	p.stateLimit = max(stateBytes/int64(s.Players), leastStateBytes+stateBytesPerNumber*handled)
	var fault *script.Fault
	if p.machine, fault = p.rule.program.Start(p, uint64(script.Operations+operationsPerNumber*handled)); fault != nil {
		return p.blame(fault)
	}
	p.self, p.step = starlark.Tuple{p}, p.machine.Globals["step"]
	p.x, p.lambda = p.addVector("x", s.Local.Start()), p.addVector("lam", s.Multiplier())
	for _, name := range p.rule.measures {
		p.measured = append(p.measured, &field{name: name, value: starlark.MakeInt(0), shape: &shape{number: true, size: 1}})
	}
	p.fields, p.measures = append(p.fields, p.measured...), make([]float64, len(p.measured))
	p.steps.read(p.rule.keys, s)
	p.bindMethods()
	p.listNeighbours()

	if start, ok := p.machine.Globals["start"]; ok {
		if _, fault := p.machine.Call(start, p.self); fault != nil {
			return p.blame(fault)
		}
	}
	if err := p.fixEstimate(); err != nil {
		return err
	}
	if err := p.declareMail(); err != nil {
		return err
	}
	if fault := p.measureState("start"); fault != nil {
		return p.blame(fault)
	}
	// The first step may add fields, so the state is measured again after it.
	p.unmeasured = p.stateLimit
	return nil
}

// numbersHandled returns about how many numbers the player holds and receives.
func (p *player) numbersHandled() int64 {
	size := p.setup.Local.Size()
	if p.rule.information == solvers.WholeEstimate {
		size = p.setup.TotalSize()
	}
	return int64(size+p.setup.Local.Rows()) * int64(1+len(p.setup.Neighbours))
}

func (p *player) addVector(name string, values []float64) *field {
	f := &field{name: name, value: p.machine.Copy(values), shape: &shape{size: len(values)}}
	p.fields = append(p.fields, f)
	return f
}

func (p *player) fixEstimate() error {
	if p.rule.estimate == "" {
		return nil
	}
	want := shape{size: p.setup.TotalSize()}
	if p.rule.information == solvers.AverageEstimate {
		want.size = p.setup.Local.Size()
	}
	if p.estimate = p.fields.find(p.rule.estimate); p.estimate == nil || p.estimate.fixShape(p.machine) != nil || *p.estimate.shape != want {
		return p.rule.blame("reported_estimate", "player %d: start must set me.%s to %s", p.setup.Index+1, p.rule.estimate, want)
	}
	return nil
}

// blame turns a fault before the first step into an error in the input.
func (p *player) blame(fault *script.Fault) error {
	return script.Blame(fault.At, "player %d, at the start: %s", p.setup.Index+1, fault.Message)
}

func (p *player) Step(exchange int) {
	if p.exchange = exchange; exchange == 0 {
		p.k++
	}
	p.receive()
	operations, fault := p.machine.Call(p.step, p.self)
	if p.unmeasured += int64(operations) * script.BytesPerOperation; fault == nil && p.unmeasured > p.stateLimit/2 {
		fault = p.measureState("step")
	}
	if fault != nil {
		p.fail(fault)
	}
	p.send(exchange)
}

// fail ends the run from within a step. The engine adds the player's number.
func (p *player) fail(fault *script.Fault) {
	panic(fmt.Errorf("%s:%d: in %s: %s", fault.At.Filename(), fault.At.Line, p.when(), fault.Message))
}

// when names the run's present step, counted from 1.
func (p *player) when() string {
	when := fmt.Sprint("step ", p.stepNumber.Now()+1)
	if p.rule.exchanges > 1 {
		when += fmt.Sprint(", exchange ", p.exchange)
	}
	return when
}

// measureState refuses a state that has grown past its limit in the named function.
func (p *player) measureState(function string) *script.Fault {
	var values []starlark.Value
	add := func(list fields) {
		for _, f := range list {
			values = append(values, f.value)
		}
	}
	add(p.fields)
	for k := range p.neighbours {
		add(p.neighbours[k].edge.fields)
	}
	footprint := script.Measure(values, p.stateLimit)
	p.unmeasured, p.stored = 0, footprint.Numbers
	if footprint.Bytes <= p.stateLimit {
		return nil
	}
	return &script.Fault{
		At:      p.rule.assigned[function],
		Message: fmt.Sprintf("the fields of me have passed this player's limit of %.3g MiB; does a list grow in every step?", float64(p.stateLimit)/(1<<20)),
	}
}

// Adapt follows a change of the steps, or of the edges in force.
func (p *player) Adapt() {
	p.steps.read(p.rule.keys, p.setup)
	p.inForce = p.chooseNeighbours(func(k int) bool { return p.setup.Weights[k] != 0 })
	p.present = p.chooseNeighbours(func(k int) bool { return !p.setup.LeftOut(k) })
}

func (p *player) State() solvers.State {
	for k, f := range p.measured {
		f.copyTo(p.measures[k:])
	}
	state := solvers.State{X: p.decision, Multiplier: p.lambda.numbers(), Measures: p.measures, Stored: p.stored}
	if p.estimate != nil {
		state.Estimate = p.estimate.numbers()
	}
	return state
}

// Halted implements [script.Host].
func (p *player) Halted() bool { return p.setup.Halted() }

// Print implements [script.Host]. What the top level prints was shown when the file was read.
func (p *player) Print(at syntax.Position, text string) {
	switch {
	case p.k > 0:
		printLine(at, fmt.Sprintf("player %d, %s: ", p.setup.Index+1, p.when()), text)
	case p.machine != nil:
		printLine(at, fmt.Sprintf("player %d, at the start: ", p.setup.Index+1), text)
	}
}

// printLine writes to standard error in one piece, as players print side by side.
// It leaves out control characters, since the terminal may be a worker's.
func printLine(at syntax.Position, prefix, text string) {
	printable := func(r rune) rune {
		if unicode.IsControl(r) && r != '\n' && r != '\t' {
			return -1
		}
		return r
	}
	fmt.Fprintln(os.Stderr, strings.Map(printable, fmt.Sprintf("%s:%d: %s%s", at.Filename(), at.Line, prefix, text)))
}
