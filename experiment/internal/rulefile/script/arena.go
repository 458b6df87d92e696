package script

import (
	"slices"
	"sync"

	"go.starlark.net/starlark"
)

// arena holds the vectors of one call, and is used again by later calls. Nearly
// all vectors of a step are dead at its end, and allocating them would double its time.
//
// Top-level values are frozen, so a value outlives its call only if the host
// stores it, and the host then passes it through [Machine.Keep].
type arena struct {
	// The present call has vectors[:used], whose entries are numbers[:filled].
	vectors      []*Vector
	numbers      [1 << 13]float64
	used, filled int
}

// arenaVectors bounds the vectors in an arena. A call that needs more allocates them.
const arenaVectors = 1024

var arenas = sync.Pool{New: func() any { return new(arena) }}

// allocate returns a vector of zeros.
func (m *Machine) allocate(n int) *Vector {
	a := m.arena
	if a == nil || a.used == arenaVectors || n > len(a.numbers)-a.filled {
		return &Vector{Values: make([]float64, n), machine: m}
	}
	if a.used == len(a.vectors) {
		a.vectors = append(a.vectors, &Vector{inArena: true})
	}
	v := a.vectors[a.used]
	v.Values, v.machine = a.numbers[a.filled:a.filled+n:a.filled+n], m
	a.used, a.filled = a.used+1, a.filled+n
	clear(v.Values)
	return v
}

func (m *Machine) takeArena() {
	if !m.keepsContainers {
		m.arena = arenas.Get().(*arena)
	}
}

func (m *Machine) releaseArena() {
	if a := m.arena; a != nil {
		a.used, a.filled, m.arena = 0, 0, nil
		arenas.Put(a)
	}
}

// Keep returns a value in a form that may be stored beyond the present call.
func (m *Machine) Keep(value starlark.Value) starlark.Value {
	switch v := value.(type) {
	case starlark.Float, starlark.Int, starlark.Bool, starlark.String, starlark.NoneType:
		return value
	case *Vector:
		if v.inArena {
			return &Vector{Values: slices.Clone(v.Values), machine: m}
		}
		return value
	}
	// Any vector may be put in a stored list, unseen, so this machine uses no arena from here on.
	m.keepsContainers = true
	if a := m.arena; a != nil {
		for _, v := range a.vectors[:a.used] {
			v.Values, v.inArena = slices.Clone(v.Values), false
		}
		a.vectors = slices.Delete(a.vectors, 0, a.used)
		m.releaseArena()
	}
	return value
}
