package text

import (
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/gnesim/gnesim/internal/limits"
)

func TestDecode(t *testing.T) {
	for _, c := range []struct {
		data, label, want string
		guessed           bool
	}{
		{data: "\ufeff\ufeffé\r\n1\r2\x1a", want: "é\n1\n2"},
		{data: "\xfe\xff\x00\xe9\x001", want: "é1"},
		{data: "\x00a\x00b", want: "ab"},
		{data: "\xff\xfe\x00\x00\xe9\x00\x00\x00", want: "é"},
		{data: "\xe9\x80", want: "é€", guessed: true},
		{data: "éü \xe9", want: "éü é", guessed: true},
		{data: "\xe4\xe0", label: "cp1251", want: "да"},
	} {
		file, err := Decode("f", []byte(c.data), c.label)
		if err != nil || file.Text != c.want || (file.Notice != "") != c.guessed {
			t.Errorf("%q: got %+v, %v", c.data, file, err)
		}
	}
	for data, want := range map[string]string{"MATLAB 7.3 MAT-file": "writematrix", "1,2,3,4\n5\x006,7,8": "f:2: is not text"} {
		if _, err := Decode("f", []byte(data), ""); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: got %v", data, err)
		}
	}
}

func TestNumber(t *testing.T) {
	for spelt, want := range map[string]float64{"1e-6": 1e-6, "010": 10, "0x10": 16, "-0o17": -15, "1_000": 1000, "−2": -2, "1.5D+2": 150, "４．５": 4.5, "-.INF": math.Inf(-1)} {
		if got, err := Number(spelt); err != nil || got != want {
			t.Errorf("%s: got %v, %v", spelt, got, err)
		}
	}
	for _, spelt := range []string{"", "NaN", "0x1p4", "0x", "0.1-100", "1e999", "1,5", "1__0", "10²", "1/2"} {
		if got, err := Number(spelt); err == nil {
			t.Errorf("%s was read as %v", spelt, got)
		}
	}
}

func TestFormatReadsBackExactly(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		x := rapid.Float64().Draw(t, "x")
		if got, err := Number(Format(x)); err != nil || math.Float64bits(got) != math.Float64bits(x) {
			t.Fatalf("got %v, %v", got, err)
		}
	})
}

func TestReadFileRefusesALargeFileUnread(t *testing.T) {
	path := filepath.Join(t.TempDir(), "large.csv")
	if err := os.WriteFile(path, nil, 0o600); err != nil {
		t.Fatal(err)
	}
	if err := os.Truncate(path, limits.FileBytes+1); err != nil {
		t.Fatal(err)
	}
	if _, err := ReadFile(path); err == nil || !strings.Contains(err.Error(), "the limit is 256 MiB") {
		t.Errorf("got %v", err)
	}
}
