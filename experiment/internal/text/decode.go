package text

import (
	"bytes"
	"fmt"
	"path/filepath"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/htmlindex"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"

	"github.com/gnesim/gnesim/internal/input"
)

// File is decoded text: UTF-8, with every line ended by \n.
type File struct {
	Name, Text string
	// Notice is set if the encoding was a guess.
	Notice string
}

// UTF-32 comes first, since its mark starts with that of UTF-16.
var byteOrderMarks = []struct {
	mark     string
	encoding encoding.Encoding
}{
	{"\xff\xfe\x00\x00", utf32.UTF32(utf32.LittleEndian, utf32.IgnoreBOM)},
	{"\x00\x00\xfe\xff", utf32.UTF32(utf32.BigEndian, utf32.IgnoreBOM)},
	{"\xff\xfe", unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM)},
	{"\xfe\xff", unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM)},
}

const matAdvice = "is a binary MAT-file or HDF5 file; export each variable to its own file, with writematrix(M, 'M.csv') in MATLAB, " +
	"save('-text', 'M.txt', 'M') in Octave, or numpy.save('M.npy', scipy.io.loadmat(NAME)['M']) in Python"

var binaryFormats = []struct{ magic, advice string }{
	{"PK\x03\x04", "is a workbook or a zip archive, and text is needed here"},
	{"\x93NUMPY", "is a NumPy array, and text is needed here"},
	{"\xd0\xcf\x11\xe0", "is an .xls workbook, or one with a password; save it as .xlsx without a password, or as CSV"},
	{"\x1f\x8b", "is compressed; unpack it first"},
	{"MATLAB 5.0 MAT", matAdvice},
	{"MATLAB 7.3 MAT", matAdvice},
	{"Octave-1-", matAdvice},
	{"\x89HDF", matAdvice},
}

var lineEnds = strings.NewReplacer("\r\r\n", "\n", "\r\n", "\n", "\r", "\n")

// Decode finds a file's encoding. Text that is not Unicode is read in the code
// page that label names, or else as Windows-1252 with a notice.
func Decode(name string, data []byte, label string) (File, error) {
	for _, format := range binaryFormats {
		if bytes.HasPrefix(data, []byte(format.magic)) {
			return File{}, Errorf(name, 0, "%s", format.advice)
		}
	}
	// A MAT-file of version 4 has no mark.
	if strings.EqualFold(filepath.Ext(name), ".mat") && bytes.IndexByte(data, 0) >= 0 {
		return File{}, Errorf(name, 0, "%s", matAdvice)
	}
	file := File{Name: name}
	source := wideEncoding(data)
	switch {
	case source != nil:
	case label != "":
		var err error
		if source, err = htmlindex.Get(label); err != nil {
			return File{}, Errorf(name, 0, "unknown encoding %s; use a name such as windows-1250 or shift_jis", input.Quote(label))
		}
		if bytes.HasPrefix(data, []byte("\ufeff")) {
			source = nil
		}
	case !utf8.Valid(data):
		data, file.Notice = guessCodePage(name, data)
	}
	if source != nil {
		var err error
		if data, err = source.NewDecoder().Bytes(data); err != nil {
			return File{}, Errorf(name, 0, "cannot be decoded (%w); save it as UTF-8", err)
		}
	}
	// Tools that join or re-save files leave repeated marks and end-of-file bytes.
	file.Text = strings.TrimRight(strings.TrimLeft(string(data), "\ufeff"), "\x00\x1a")
	if strings.Contains(file.Text, "\r") {
		file.Text = lineEnds.Replace(file.Text)
	}
	if at := strings.IndexByte(file.Text, 0); at >= 0 {
		return File{}, Errorf(name, LineAt(file.Text, at), "is not text, or mixes encodings; save it as UTF-8")
	}
	return file, nil
}

// guessCodePage decodes text that is not UTF-8. Numbers and keys are ASCII in
// every Windows code page, so a wrong guess can only garble names. A file that
// is mostly UTF-8 keeps those characters.
func guessCodePage(name string, data []byte) (decoded []byte, notice string) {
	valid, stray, line := 0, 0, 0
	for at, r := range string(data) {
		if r == utf8.RuneError {
			if stray++; stray == 1 {
				line = 1 + bytes.Count(data[:at], []byte("\n"))
			}
		} else if r >= utf8.RuneSelf {
			valid++
		}
	}
	decoded = make([]byte, 0, len(data)+2*stray)
	for len(data) > 0 {
		r, size := utf8.DecodeRune(data)
		if r == utf8.RuneError || valid < stray {
			r, size = charmap.Windows1252.DecodeByte(data[0]), 1
		}
		decoded, data = utf8.AppendRune(decoded, r), data[size:]
	}
	return decoded, fmt.Sprintf("%s:%d is not UTF-8, and was read as Windows-1252; if names look wrong, save the file as UTF-8 or, for a data file, give its encoding", name, line)
}

// wideEncoding recognises UTF-16 and UTF-32 by their mark, and UTF-16 also by
// the zero byte in each ASCII character.
func wideEncoding(data []byte) encoding.Encoding {
	for _, bom := range byteOrderMarks {
		if bytes.HasPrefix(data, []byte(bom.mark)) {
			return bom.encoding
		}
	}
	head := data[:min(len(data), 512)]
	var zeros [2]int
	for i, b := range head {
		if b == 0 {
			zeros[i%2]++
		}
	}
	switch {
	case zeros[1] > len(head)/4 && zeros[0] <= zeros[1]/8:
		return unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM)
	case zeros[0] > len(head)/4 && zeros[1] <= zeros[0]/8:
		return unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM)
	}
	return nil
}

// LineAt returns the line, from 1, that holds the byte at offset.
func LineAt(text string, offset int) int {
	return 1 + strings.Count(text[:min(offset, len(text))], "\n")
}
