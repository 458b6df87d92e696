package solvers

import (
	"math/big"
	"testing"
)

func TestBatchSizes(t *testing.T) {
	for _, c := range []struct {
		batch   Batch
		k, want int64
	}{
		{Batch{Base: 7}, 100, 7},
		{Batch{Base: 20, Scale: 0.001, Power: 2.1}, 100, 36},
		{Batch{Scale: 2, Offset: 1, Power: 2}, 2, 18},
		{Batch{}, 1, 1},
		{Batch{Scale: 1, Power: 900}, 9, largestBatch},
		// Each of these is a whole number that floating point can put just above itself.
		{Batch{Base: 1, Scale: 1, Power: 1.5}, 9, 28},
		{Batch{Scale: 1.1, Power: 1}, 50, 55},
		{Batch{Scale: 1, Power: 1.1}, 1024, 2048},
		{Batch{Scale: 1, Power: 0.2}, 3125, 5},
		{Batch{Scale: 100, Offset: -0.9, Power: 1}, 2, 110},
		{Batch{Base: 1, Scale: 490, Power: -2}, 7, 11},
		// k^1.5 is 911,054,064 and 1.7e-7, at the edge of what floating point holds.
		{Batch{Scale: 1, Power: 1.5}, 939787, 911054065},
	} {
		if got := c.batch.size(c.k); got != c.want {
			t.Errorf("%+v in round %d: got %d, want %d", c.batch, c.k, got, c.want)
		}
	}
}

func TestTheDefaultBatchEqualsItsFormula(t *testing.T) {
	batch := Batch{Base: 1, Scale: 1, Power: 1.5}
	for k := int64(1); k <= 100_000; k++ {
		// ⌈√(k³)⌉ = 1 + ⌊√(k³ − 1)⌋, in whole numbers.
		if want := 2 + new(big.Int).Sqrt(big.NewInt(k*k*k-1)).Int64(); batch.size(k) != want {
			t.Fatalf("in round %d: got %d, want %d", k, batch.size(k), want)
		}
	}
}
