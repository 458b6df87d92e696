package arithmetic

import (
	"os"
	"os/exec"
	"runtime"
	"strings"
	"testing"

	"golang.org/x/sys/cpu"
)

func TestDifferenceNamesItsCause(t *testing.T) {
	const here = "arch=amd64 fma=no exp=1 pow=2 log=3"
	for there, want := range map[string]string{
		here:                                   "",
		"":                                     "",
		here + " later=4":                      "",
		"arch=amd64 fma=yes exp=1 pow=2 log=4": "fused (FMA) there and not here",
		"arch=arm64 fma=yes":                   `"arm64" there and "amd64" here; multiply-adds`,
		"arch=amd64 fma=no exp=5 pow=6 log=3":  "last bits of exp, pow differ",
	} {
		if got := difference(there, here); !strings.Contains(got, want) || want == "" && got != "" {
			t.Errorf("%q: got %q, want %q", there, got, want)
		}
	}
}

// A child process with the processor's FMA switched off stands for an older machine.
func TestDescriptionFollowsTheProcessor(t *testing.T) {
	const parent = "GNESIM_TEST_PARENT_ARITHMETIC"
	if there := os.Getenv(parent); there != "" {
		t.Log(Difference(there))
		return
	}
	if runtime.GOARCH != "amd64" || strings.Contains(Describe(), "fma=yes") || !cpu.X86.HasFMA {
		t.Skip("math.Exp does not choose FMA at run time here")
	}
	child := exec.CommandContext(t.Context(), os.Args[0], "-test.v", "-test.run", t.Name())
	child.Env = append(os.Environ(), "GODEBUG=cpu.fma=off", parent+"="+Describe())
	if out, err := child.CombinedOutput(); err != nil || !strings.Contains(string(out), "last bits of exp, pow") {
		t.Errorf("%v: %s", err, out)
	}
}
