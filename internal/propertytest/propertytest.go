// Package propertytest makes the property tests repeat.
package propertytest

import "flag"

// Seed fixes the seed of a package's rapid tests. TestMain calls it before the
// flags are parsed, so -rapid.seed can still give another.
func Seed() {
	if err := flag.Set("rapid.seed", "1"); err != nil {
		panic(err)
	}
}
