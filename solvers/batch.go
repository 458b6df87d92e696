package solvers

import (
	"math"
	"math/big"
	"strconv"
)

// Batch is a schedule of batch sizes: ⌈Base + Scale·(k + Offset)^Power⌉ in a
// player's k-th round or activation, counted from 1.
type Batch struct {
	Base, Scale, Offset, Power float64
}

// largestBatch keeps a run's count of samples far from overflow.
const largestBatch = 1 << 40

func limitBatch(size float64) int64 { return int64(min(max(math.Ceil(size), 1), largestBatch)) }

// inFloats evaluates the formula before the ceiling. Its last bits depend on the processor.
func (b Batch) inFloats(k int64) float64 {
	if b.Scale == 0 {
		return b.Base
	}
	return b.Base + float64(b.Scale*math.Pow(float64(k)+b.Offset, b.Power))
}

// size returns the formula's value, reading each number as the decimal that it prints as.
func (b Batch) size(k int64) int64 {
	rough, t := b.inFloats(k), float64(k)+b.Offset
	if b.Scale == 0 || t <= 0 || !(rough > 0 && rough < largestBatch) {
		return limitBatch(rough)
	}
	// This bounds the error of math.Pow and of the inputs' rounding many times over.
	doubt := 1e-14 * (math.Abs(b.Base) + math.Abs(rough-b.Base)*(1+math.Abs(b.Power))*(1+float64(k)/t))
	if math.Abs(rough-math.Round(rough)) > doubt {
		return limitBatch(rough)
	}
	// Whole powers of whole numbers are exact, which covers the usual schedules at no cost.
	if isWhole(1024*b.Base) && isWhole(1024*b.Scale) && isWhole(b.Offset) && b.Power >= 0 {
		if isWhole(b.Power) {
			return limitBatch(rough)
		}
		if root := math.Sqrt(t); isWhole(root) && isWhole(2*b.Power) {
			return limitBatch(b.Base + b.Scale*math.Pow(root, 2*b.Power))
		}
	}
	return limitBatch(b.precisely(k))
}

func isWhole(v float64) bool { return v == math.Trunc(v) }

// batchPrecision is the number of bits with which precisely computes.
const batchPrecision = 192

// precisely returns the formula's ceiling, taking a value that agrees with a
// whole number in its first 128 bits to be that number.
func (b Batch) precisely(k int64) float64 {
	t := decimal(b.Offset)
	t.Add(t, decimal(float64(k)))
	value := power(t, decimal(b.Power))
	value.Mul(value, decimal(b.Scale)).Add(value, decimal(b.Base))
	value.Sub(value, new(big.Float).SetMantExp(value, -128))
	below, _ := value.Int64()
	return float64(below + 1)
}

func decimal(v float64) *big.Float {
	f, _ := new(big.Float).SetPrec(batchPrecision).SetString(strconv.FormatFloat(v, 'g', -1, 64))
	return f
}

// power returns t^p for t > 0, as the product of t^(2^e) over the binary digits e of p.
func power(t, p *big.Float) *big.Float {
	result, factor, rest := decimal(1), new(big.Float).Copy(t), new(big.Float).Abs(p)
	if p.Sign() < 0 {
		factor.Quo(result, t)
	}
	digit := decimal(1)
	for digit.Cmp(rest) < 0 {
		factor.Mul(factor, factor)
		digit.SetMantExp(digit, 1)
	}
	for ; rest.Sign() > 0; digit.SetMantExp(digit, -1) {
		if rest.Cmp(digit) >= 0 {
			result.Mul(result, factor)
			rest.Sub(rest, digit)
		}
		factor.Sqrt(factor)
	}
	return result
}
