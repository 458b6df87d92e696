//go:build linux && !race

package script

import (
	"os"
	"os/exec"
	"strings"
	"syscall"
	"testing"
)

func TestALimitedAddressSpaceIsLeftToTheRun(t *testing.T) {
	const inChild = "GNESIM_TEST_ADDRESS_SPACE"
	if os.Getenv(inChild) != "" {
		// This fails if Starlark holds its 4 GiB, or if the limit was left lowered.
		for range 2 {
			if _, err := syscall.Mmap(-1, 0, 1<<31-1, syscall.PROT_NONE, syscall.MAP_PRIVATE|syscall.MAP_ANON); err != nil {
				t.Fatal(err)
			}
		}
		return
	}
	child := exec.CommandContext(t.Context(), "sh", "-c", `ulimit -v 7000000 && exec "$0" -test.run "$1"`, os.Args[0], t.Name())
	child.Env = append(os.Environ(), inChild+"=1")
	if output, err := child.CombinedOutput(); err != nil || strings.Contains(string(output), "Starlark") {
		t.Errorf("%v: %s", err, output)
	}
}
