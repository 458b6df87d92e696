// Package limits states how large an input may be. Each limit is well above
// real use, and is tested before the thing that it bounds is allocated.
// docs/data-files.md lists them.
package limits

// Limits on text.
const (
	// FileBytes bounds a scenario in JSON, and each data file, also once unpacked.
	FileBytes = 256 << 20
	// YAMLBytes bounds a scenario in YAML, whose parser needs far more memory.
	YAMLBytes = 32 << 20
	// YAMLValues bounds the values that a scenario in YAML spells out.
	YAMLValues = 5_000_000
	// DataBytes bounds a scenario's data files together.
	DataBytes = 1 << 30
	// WorkbookElements bounds the XML elements of a workbook outside its sheets: its texts, styles and formulas.
	WorkbookElements = 5_000_000
	// Nesting bounds how deep lists and maps go.
	Nesting = 32
	// Values bounds the values in a scenario and its data files together.
	Values = 20_000_000
	// AliasedValues bounds the values that YAML aliases add to a scenario.
	AliasedValues = 10_000_000
)

// Limits on what a scenario describes.
const (
	Players = 1_000_000
	// Variables bounds the variables of all players together.
	Variables = 20_000_000
	// Rows bounds the shared constraints, and so the markets and slots.
	Rows = 1_000_000
	// Edges bounds the edges of the graph.
	Edges = 20_000_000
	// Delay bounds delay.max, in steps.
	Delay = 1_000_000
	// Changes bounds the entries of changes.
	Changes = 10_000
	// SweepKeys bounds the keys that a sweep block varies.
	SweepKeys = 100
	// SweepRuns bounds the runs of a sweep.
	SweepRuns = 1_000_000
)

// Memory bounds the bytes that a run is estimated to need.
const Memory int64 = 16 << 30

// DrawnPlayers bounds the games whose graph is drawn, and whose stale links are listed for that.
const DrawnPlayers = 200
