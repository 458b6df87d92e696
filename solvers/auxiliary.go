package solvers

import (
	"gonum.org/v1/gonum/floats"

	"github.com/gnesim/gnesim/internal/vector"
	"github.com/gnesim/gnesim/mailbox"
)

// An auxiliary variable (z, s or Vᵀσ) adds up, over time, the gaps w_ij (v_i − v_j)
// along a player's edges. What one end of an edge adds the other subtracts, so it
// sums to 0 over the players. This file has its three forms: nodeSum under a
// barrier, mailedSum without one, and edgeVariables.

// multiplierLaplacian sets dst to (Lλ̂)_i.
func (s *Setup) multiplierLaplacian(dst, lambda []float64, lambdaHat [][]float64) {
	vector.Laplacian(dst, lambda, lambdaHat, s.Weights)
	if s.run.rowWeight != nil {
		floats.Mul(dst, s.run.rowWeight)
	}
}

// scatter is vector.Scatter with each weight also times rowWeight, entry by
// entry, and what it subtracts from outs times scale. rowWeight may be nil.
func scatter(dst, own []float64, others [][]float64, weights, rowWeight []float64, outs [][]float64, scale float64) {
	if rowWeight == nil && scale == 1 {
		vector.Scatter(dst, own, others, weights, outs)
		return
	}
	clear(dst)
	for k, other := range others {
		for r := range dst {
			gap := weights[k] * (own[r] - other[r])
			if rowWeight != nil {
				gap *= rowWeight[r]
			}
			dst[r] += gap
			outs[k][r] -= scale * gap
		}
	}
}

// nodeSum is an auxiliary variable under a barrier, where both ends of an edge see the same gap.
type nodeSum struct {
	value []float64
	// totals is nil unless players may leave.
	totals *edgeTotals
}

// edgeTotals holds what each edge has added to a nodeSum, so that it can be taken out.
type edgeTotals struct {
	setup *Setup
	// negated is minus each edge's total.
	negated [][]float64
	leftOut []bool
	scratch []float64
}

// newNodeSum starts at factor times a resting value.
func newNodeSum(s *Setup, size int, rest *balance, factor float64) nodeSum {
	z := nodeSum{value: make([]float64, size)}
	if !s.run.departures {
		rest.addValue(z.value, factor, s.Index)
		return z
	}
	degree := len(s.Neighbours)
	z.totals = &edgeTotals{setup: s, negated: matrix(degree, size), leftOut: make([]bool, degree), scratch: make([]float64, size)}
	for k, negated := range z.totals.negated {
		rest.addFlow(negated, -factor, s.Index, k)
		floats.Sub(z.value, negated)
	}
	return z
}

// record notes by edge that the caller adds step·(Lv)_i to the value.
func (z *nodeSum) record(step float64, v []float64, vHat [][]float64, rowWeight []float64) {
	if t := z.totals; t != nil {
		scatter(t.scratch, v, vHat, t.setup.Weights, rowWeight, t.negated, step)
	}
}

// adapt takes out the totals of the edges that are left out, and puts back the others.
func (z *nodeSum) adapt() {
	t := z.totals
	if t == nil {
		return
	}
	for k, was := range t.leftOut {
		switch t.leftOut[k] = t.setup.LeftOut(k); {
		case t.leftOut[k] && !was:
			floats.Add(z.value, t.negated[k])
		case was && !t.leftOut[k]:
			floats.Sub(z.value, t.negated[k])
		}
	}
}

// multiply scales each entry of the value, as all players must at once.
func (z *nodeSum) multiply(factors []float64) {
	floats.Mul(z.value, factors)
	if z.totals != nil {
		for _, negated := range z.totals.negated {
			floats.Mul(negated, factors)
		}
	}
}

func (z *nodeSum) stored() int {
	if z.totals != nil {
		return (1 + len(z.totals.negated)) * len(z.value)
	}
	return len(z.value)
}

// mailedSum is an auxiliary variable without a barrier. Only an edge's owner
// measures its gap, and mails the other end's half to that player's accumulator μ.
type mailedSum struct {
	value []float64
	// additions go to the neighbours j > i, and received come from the others.
	// Both are in multiples of unit, the first step, so that a later one leaves
	// the additions under way as they were meant.
	additions, received [][]float64
	// running is nil while every addition is sure to arrive and to count for ever.
	running    *runningSums
	unit, step float64
	// fusable tells that vector.Integrate can take the place of collect, laplacian and addOwnHalf.
	fusable bool
	// work holds μ, and then the gaps along the owned edges.
	work []float64
}

// runningSums makes each link carry the sum of all its additions so far. A lost
// write then loses nothing, and an edge's total can be taken out.
type runningSums struct {
	// taken is how much of them is in the value.
	taken []float64
	// counts is 1 for each received sum, or 0 while its edge is left out.
	counts []float64
	// leftOut lists the additions whose edges are left out.
	leftOut []int
}

// newMailedSum has the size of work, and starts at factor times a resting value.
func newMailedSum(s *Setup, id int, work []float64, step float64, rest *balance, factor float64) mailedSum {
	size := len(work)
	z := mailedSum{value: make([]float64, size), unit: step, step: step, work: work}
	owned, topic := s.firstOwned(), mailbox.Topic{ID: id}
	lower, higher := s.Neighbours[:owned], s.Neighbours[owned:]
	if !s.Lossy && !s.run.departures {
		z.additions, z.received = s.Mailbox.AddTo(topic, higher, size), s.Mailbox.Accumulate(topic, lower, size)
		rest.addValue(z.value, factor, s.Index)
		return z
	}
	z.additions, z.received = s.Mailbox.PublishEach(topic, higher, size), s.Mailbox.Subscribe(topic, lower)
	z.running = &runningSums{taken: make([]float64, size), counts: make([]float64, owned)}
	for k, addition := range z.additions {
		rest.addFlow(z.value, factor, s.Index, owned+k)
		rest.addFlow(addition, -factor/step, s.Index, owned+k)
	}
	return z
}

func (z *mailedSum) adapt(s *Setup, step float64) {
	z.step = step
	z.fusable = vector.Integrate != nil && len(z.value) < 16 && z.running == nil && step == z.unit
	if sums := z.running; sums != nil {
		sums.leftOut = sums.leftOut[:0]
		for k := range s.Neighbours {
			switch owned := len(z.received); {
			case k >= owned && s.LeftOut(k):
				sums.leftOut = append(sums.leftOut, k-owned)
			case k < owned && s.LeftOut(k):
				sums.counts[k] = 0
			case k < owned:
				sums.counts[k] = 1
			}
		}
	}
}

// collect adds what has arrived since the last step:
//
//	z_i += step·μ_i;   μ_i = 0
func (z *mailedSum) collect() {
	mu := z.work
	if sums := z.running; sums == nil {
		vector.Drain(mu, z.received)
	} else {
		vector.Sum(mu, z.received, sums.counts)
		for _, k := range sums.leftOut {
			vector.Add(mu, z.additions[k])
		}
		for r, total := range mu {
			mu[r], sums.taken[r] = total-sums.taken[r], total
		}
	}
	addScaled(z.value, z.unit, mu)
}

// laplacian sets dst to (Lv̂)_i. It also has the write to each neighbour j > i
// add w_ij (v̂_j − v_i) to μ_j; addOwnHalf must follow in the same step.
func (z *mailedSum) laplacian(dst, v []float64, vHat [][]float64, weights, rowWeight []float64) {
	owned := len(z.received)
	vector.Laplacian(dst, v, vHat[:owned], weights)
	if rowWeight != nil {
		floats.Mul(dst, rowWeight)
	}
	scatter(z.work, v, vHat[owned:], weights[owned:], rowWeight, z.additions, z.step/z.unit)
	vector.Add(dst, z.work)
}

// addOwnHalf takes
//
//	z_i += step·Σ_{j > i} w_ij (v_i − v̂_j)
func (z *mailedSum) addOwnHalf() { addScaled(z.value, z.step, z.work) }

// stored counts the value, and μ or the running sums.
func (z *mailedSum) stored() int {
	if z.running != nil {
		return (2 + len(z.additions)) * len(z.value)
	}
	return 2 * len(z.value)
}

// addScaled is floats.AddScaled, inlined for short vectors.
func addScaled(dst []float64, factor float64, v []float64) {
	v = v[:len(dst)]
	for r := range dst {
		dst[r] += factor * v[r]
	}
}

// edgeVariables are the σ_l of the edges that a player owns. They are stored as
// √w_l·σ_l, so that (Vᵀσ)_i is a signed sum and an update needs w_l rather than its root.
type edgeVariables struct {
	sigma [][]float64
	// steps holds −step·w_l for each.
	steps, scratch []float64
}

// newEdgeVariables publishes them in an exchange, with Vᵀσ at factor times the resting excess.
func newEdgeVariables(s *Setup, exchange int, factor float64) edgeVariables {
	owned, topic := s.firstOwned(), mailbox.Topic{ID: topicAux, Exchange: exchange}
	s.route(topic, toOtherEnd)
	e := edgeVariables{sigma: s.Mailbox.PublishEach(topic, s.Neighbours[owned:], s.Local.Rows())}
	e.steps, e.scratch = make([]float64, len(e.sigma)), s.perRow()
	for k, sigma := range e.sigma {
		s.restingExcess().addFlow(sigma, factor, s.Index, owned+k)
	}
	return e
}

func (e *edgeVariables) adapt(s *Setup, step float64) {
	floats.ScaleTo(e.steps, -step, s.Weights[s.firstOwned():])
}

// advance takes σ_l += step·(Vv̂)_l, where higher holds v̂ of the neighbours j > i.
func (e *edgeVariables) advance(v []float64, higher [][]float64, rowWeight []float64) {
	scatter(e.scratch, v, higher, e.steps, rowWeight, e.sigma, 1)
}

func (e *edgeVariables) stored() int { return len(e.sigma) * len(e.scratch) }

// edgesAt is what a player has received of the variables of all edges at player j.
type edgesAt struct {
	j        int
	sigmaHat [][]float64
	// signs is 1 where j owns the edge, −1 elsewhere, and 0 while the edge is left out.
	signs []float64
}

// subscribeEdges reads each of those variables from its owner.
func subscribeEdges(s *Setup, j, exchange int) edgesAt {
	neighbours, _ := s.run.links.Neighbours(j)
	owners, ends := make([]int, len(neighbours)), make([]int, len(neighbours))
	for k, other := range neighbours {
		owners[k], ends[k] = min(j, other), max(j, other)
	}
	topic := mailbox.Topic{ID: topicAux, Exchange: exchange}
	return edgesAt{j: j, sigmaHat: s.Mailbox.SubscribeParts(topic, owners, ends), signs: make([]float64, len(neighbours))}
}

func (e *edgesAt) adapt(s *Setup) {
	neighbours, _ := s.run.links.Neighbours(e.j)
	for k, other := range neighbours {
		switch {
		case e.j == s.Index && s.LeftOut(k), s.run.isAway(e.j), s.run.isAway(other):
			e.signs[k] = 0
		case other < e.j:
			e.signs[k] = -1
		default:
			e.signs[k] = 1
		}
	}
}

// sum sets dst to (Vᵀσ̂)_j.
func (e *edgesAt) sum(dst []float64) { vector.Sum(dst, e.sigmaHat, e.signs) }
