//go:build unix

package cli

import (
	"context"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"go.yaml.in/yaml/v3"

	"github.com/gnesim/gnesim/internal/cases"
)

var (
	fencedBlock  = regexp.MustCompile("(?ms)^```([^\n]*)\n(.*?)^```$")
	relativeLink = regexp.MustCompile(`\]\(([^):#]*)(?:#([^)]*))?\)`)
	heading      = regexp.MustCompile(`(?m)^#+ (.*)$`)
	notInAnchor  = regexp.MustCompile(`[^\pL\pN _-]`)
)

// The test binary stands in for `go run ./cmd/gnesim`. The other go commands are those of CI.
const shellPreamble = `set -eo pipefail
go() { if [[ $1 == run && $2 == ./cmd/gnesim ]]; then gnesim "${@:3}"; fi; }
`

func manualPages(t *testing.T) []string {
	t.Helper()
	pages, err := filepath.Glob(filepath.Join(cases.Root(), "docs", "*.md"))
	if err != nil || len(pages) == 0 {
		t.Fatal("no pages", err)
	}
	return append(pages, filepath.Join(cases.Root(), "README.md"))
}

func readPage(t *testing.T, path string) string {
	t.Helper()
	text, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	return string(text)
}

// Each page's sh blocks run in order in a new folder, but for those marked
// norun. A block marked file=NAME is first saved there under that name.
func TestTheManualsCommandsWork(t *testing.T) {
	bin := t.TempDir()
	self, err := os.Executable()
	if err != nil {
		t.Fatal(err)
	}
	if err := os.Symlink(self, filepath.Join(bin, "gnesim")); err != nil {
		t.Fatal(err)
	}
	for _, page := range manualPages(t) {
		t.Run(filepath.Base(page), func(t *testing.T) {
			t.Parallel()
			dir := t.TempDir()
			for _, folder := range []string{"examples", "testdata"} {
				if err := os.CopyFS(filepath.Join(dir, folder), os.DirFS(filepath.Join(cases.Root(), folder))); err != nil {
					t.Fatal(err)
				}
			}
			if filepath.Base(page) == "tutorial.md" {
				// A newcomer comes to it from the README.
				followPage(t, filepath.Join(cases.Root(), "README.md"), dir, bin)
			}
			followPage(t, page, dir, bin)
		})
	}
}

func followPage(t *testing.T, page, dir, bin string) {
	t.Helper()
	for _, block := range fencedBlock.FindAllStringSubmatch(readPage(t, page), -1) {
		words, text := append(strings.Fields(block[1]), ""), block[2]
		if name, ok := strings.CutPrefix(words[min(1, len(words)-1)], "file="); ok {
			if err := os.WriteFile(filepath.Join(dir, name), []byte(text), 0o666); err != nil {
				t.Fatal(err)
			}
		}
		switch {
		case words[0] == "yaml":
			// Unlike a yaml.Node, a plain value refuses a key that is given twice.
			var value any
			if err := yaml.Unmarshal([]byte(text), &value); err != nil {
				t.Errorf("%v in:\n%s", err, text)
			}
		case words[0] == "sh" && !slices.Contains(words, "norun"):
			ctx, cancel := context.WithTimeout(t.Context(), patience)
			shell := exec.CommandContext(ctx, "bash", "-c", shellPreamble+text)
			shell.Dir, shell.WaitDelay = dir, patience/100
			shell.Env = append(commandEnvironment(), "PATH="+bin+string(os.PathListSeparator)+os.Getenv("PATH"))
			output, err := shell.CombinedOutput()
			cancel()
			if err != nil {
				t.Fatalf("%v in:\n%s\n%s", err, text, output)
			}
		}
	}
}

func TestTheManualsLinksLeadSomewhere(t *testing.T) {
	for _, page := range manualPages(t) {
		prose := fencedBlock.ReplaceAllString(readPage(t, page), "")
		for _, link := range relativeLink.FindAllStringSubmatch(prose, -1) {
			target := page
			if link[1] != "" {
				target = filepath.Join(filepath.Dir(page), link[1])
			}
			if _, err := os.Stat(target); err != nil {
				t.Errorf("%s: %v", filepath.Base(page), err)
			} else if link[2] != "" && !slices.Contains(anchors(readPage(t, target)), link[2]) {
				t.Errorf("%s: %s has no heading %s", filepath.Base(page), filepath.Base(target), link[2])
			}
		}
	}
}

func anchors(page string) []string {
	var all []string
	for _, title := range heading.FindAllStringSubmatch(page, -1) {
		all = append(all, strings.ReplaceAll(notInAnchor.ReplaceAllString(strings.ToLower(title[1]), ""), " ", "-"))
	}
	return all
}
