package solvers

import (
	"fmt"
	"regexp"
	"strings"
	"sync"
)

var registry struct {
	sync.RWMutex
	methods []*Method
}

func init() {
	registry.methods = []*Method{
		&adGENO,
		&adGEED,
		&adagnes,
		&sdGENO,
		&pfb,
		&pfbNetworkNode,
		&pfbNetworkEdge,
		&pfbAggregativeNode,
		&pfbAggregativeEdge,
		&douglasRachford,
		&adNetwork,
		&adAggregative,
		&sydney,
	}
}

var validName = regexp.MustCompile(`^[a-z][a-z0-9_-]*$`)

// Register adds a solver, which then runs on every engine.
func Register(m Method) error {
	switch {
	case !validName.MatchString(m.Name):
		return fmt.Errorf("solver name %q must be lower-case letters, digits, - and _", m.Name)
	case m.New == nil:
		return fmt.Errorf("solver %s has no New", m.Name)
	case m.Exchanges < 0:
		return fmt.Errorf("solver %s has a negative number of exchanges", m.Name)
	}
	registry.Lock()
	defer registry.Unlock()
	for _, known := range registry.methods {
		if known.Name == m.Name {
			return fmt.Errorf("solver %s is already registered", m.Name)
		}
	}
	registry.methods = append(registry.methods, &m)
	return nil
}

func methods() []*Method {
	registry.RLock()
	defer registry.RUnlock()
	return registry.methods
}

// Lookup finds a solver by name, in any letter case.
func Lookup(name string) (*Method, bool) {
	for _, m := range methods() {
		if strings.EqualFold(m.Name, name) {
			return m, true
		}
	}
	return nil, false
}

// Names lists the solvers, the default first.
func Names() []string {
	var names []string
	for _, m := range methods() {
		names = append(names, m.Name)
	}
	return names
}
