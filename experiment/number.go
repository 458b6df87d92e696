package experiment

import (
	"encoding/json"
	"math"
	"strconv"
)

// number is a float that is null in JSON unless it is finite.
type number float64

func appendNumber(text []byte, v float64) []byte {
	if v-v != 0 {
		return append(text, "null"...)
	}
	return strconv.AppendFloat(text, v, 'g', -1, 64)
}

func (n number) MarshalJSON() ([]byte, error) { return appendNumber(nil, float64(n)), nil }

func (n *number) UnmarshalJSON(text []byte) error {
	*n = number(math.NaN())
	return json.Unmarshal(text, (*float64)(n))
}

// numbers is a list of them, never null itself.
type numbers []float64

func (list numbers) MarshalJSON() ([]byte, error) {
	text := []byte{'['}
	for k, v := range list {
		if k > 0 {
			text = append(text, ',')
		}
		text = appendNumber(text, v)
	}
	return append(text, ']'), nil
}

func (list *numbers) UnmarshalJSON(text []byte) error {
	var values []number
	err := json.Unmarshal(text, &values)
	*list = convert(values, func(n number) float64 { return float64(n) })
	return err
}

// convert maps a list to one that is never nil.
func convert[A, B any](list []A, f func(A) B) []B {
	result := make([]B, len(list))
	for k, a := range list {
		result[k] = f(a)
	}
	return result
}
