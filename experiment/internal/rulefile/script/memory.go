package script

import "go.starlark.net/starlark"

// Footprint is an estimate of the memory that some values hold.
type Footprint struct {
	// Numbers counts floats and integers, the entries of vectors among them.
	Numbers int
	Bytes   int64
}

// About the bytes of a value, and of an entry of a dict or a set, besides what they hold.
const (
	valueBytes = 32
	entryBytes = 96
)

// Measure adds up all that some values hold. It gives up once they pass a number of
// bytes. A list, dict, set or function counts once, and any other value each time it is held.
func Measure(values []starlark.Value, most int64) Footprint {
	var total Footprint
	seen := make(map[starlark.Value]bool)
	for len(values) > 0 && total.Bytes <= most {
		v := values[len(values)-1]
		values = values[:len(values)-1]
		total.Bytes += valueBytes
		switch v.(type) {
		case *starlark.List, *starlark.Dict, *starlark.Set, *starlark.Function:
			if seen[v] {
				continue
			}
			seen[v] = true
		}
		switch v := v.(type) {
		case starlark.Float, starlark.Int:
			total.Numbers++
		case *Vector:
			total.Numbers += len(v.Values)
			total.Bytes += valueBytes + 8*int64(len(v.Values))
		case starlark.String, starlark.Bytes:
			total.Bytes += int64(starlark.Len(v))
		case starlark.Tuple:
			values = append(values, v...)
		case *starlark.List:
			for element := range v.Elements() {
				values = append(values, element)
			}
		case *starlark.Set:
			total.Bytes += entryBytes * int64(v.Len())
			for element := range v.Elements() {
				values = append(values, element)
			}
		case *starlark.Dict:
			total.Bytes += entryBytes * int64(v.Len())
			for key, value := range v.Entries() {
				values = append(values, key, value)
			}
		case *starlark.Function:
			for k := range v.NumFreeVars() {
				_, value := v.FreeVar(k)
				values = append(values, value)
			}
			for k := range v.NumParams() {
				values = append(values, v.ParamDefault(k))
			}
		case *starlark.Builtin:
			values = append(values, v.Receiver())
		}
	}
	return total
}
