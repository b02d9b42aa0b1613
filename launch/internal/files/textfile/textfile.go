// Package textfile reads text as people save it: with or without a byte-order
// mark, in UTF-8, UTF-16, UTF-32 or a Windows code page, with any line ends.
// What it returns is UTF-8 with "\n".
package textfile

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/htmlindex"
	utf16 "golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"

	"github.com/takt-fleet/takt/launch/internal/files/problem"
)

// MaxSize is the largest text file that is read, in bytes.
const MaxSize = 32 << 20

// Read returns the text of a file. Its errors name the file, and notes is as for Decode.
func Read(path string, notes *problem.List) (string, error) {
	data, err := ReadBytes(path, MaxSize)
	if err != nil {
		return "", err
	}
	return Decode(path, data, notes)
}

// ReadBytes returns a file's content, and refuses one of more than limit bytes.
func ReadBytes(path string, limit int64) ([]byte, error) {
	whole := problem.Place{File: path}
	file, err := os.Open(path)
	if err != nil {
		return nil, whole.Errorf("%v", cause(err))
	}
	defer file.Close()
	info, err := file.Stat()
	var data []byte
	if err == nil && info.Size() <= limit {
		// A pipe has no size to go by.
		data, err = io.ReadAll(io.LimitReader(file, limit+1))
	}
	switch {
	case err != nil:
		return nil, whole.Errorf("%v", cause(err))
	case info.Size() > limit || int64(len(data)) > limit:
		return nil, whole.Errorf("the file is larger than the limit of %d MB", limit>>20)
	}
	return data, nil
}

// cause drops the operation and the path from a file error.
func cause(err error) error {
	if inner, ok := errors.AsType[*fs.PathError](err); ok {
		return inner.Err
	}
	return err
}

// Decode returns the text in data; name is for messages. No file says which
// code page it is in, so a warning is added to notes when one is assumed.
func Decode(name string, data []byte, notes *problem.List) (string, error) {
	whole := problem.Place{File: name}
	if len(data) > MaxSize {
		return "", whole.Errorf("the file is larger than the limit of %d MB", MaxSize>>20)
	}
	if bytes.HasPrefix(data, []byte("PK\x03\x04")) || bytes.HasPrefix(data, []byte("\xd0\xcf\x11\xe0")) {
		return "", whole.Errorf("this is a workbook or an archive, not text; from a spreadsheet, save it as CSV")
	}
	var err error
	if wide := wideEncoding(data); wide != nil {
		data, err = wide.NewDecoder().Bytes(data)
	} else if !utf8.Valid(data) {
		data, err = fromCodePage(name, bytes.TrimPrefix(data, []byte("\ufeff")), notes)
	}
	if err != nil {
		return "", whole.Errorf("%v", err)
	}
	// Old tools end a file with Ctrl-Z, or pad it with zeros.
	text := strings.TrimRight(strings.TrimLeft(string(data), "\ufeff"), "\x1a\x00")
	if strings.Contains(text, "\x00") {
		return "", whole.Errorf("this is not a text file")
	}
	return strings.NewReplacer("\r\r\n", "\n", "\r\n", "\n", "\r", "\n").Replace(text), nil
}

// codePageVariable names the encoding of files that are not Unicode.
const codePageVariable = "TAKT_CODE_PAGE"

// fromCodePage converts what is not UTF-8.
func fromCodePage(name string, data []byte, notes *problem.List) ([]byte, error) {
	if label := os.Getenv(codePageVariable); label != "" {
		page, err := htmlindex.Get(label)
		if err != nil {
			return nil, fmt.Errorf("%s=%s is no known encoding; try windows-1251, shift_jis, gbk or euc-kr", codePageVariable, label)
		}
		return page.NewDecoder().Bytes(data)
	}
	var mended []byte
	sound, stray, line := 0, 0, 0
	for i := 0; i < len(data); {
		r, size := utf8.DecodeRune(data[i:])
		if size > 1 {
			sound++
		} else if r == utf8.RuneError {
			if r, stray = charmap.Windows1252.DecodeByte(data[i]), stray+1; stray == 1 {
				line = 1 + bytes.Count(data[:i], []byte("\n"))
			}
		}
		mended, i = utf8.AppendRune(mended, r), i+size
	}
	notes.Warnf(problem.Place{File: name, Line: line},
		"this is not UTF-8 and is read as Windows-1252; if letters come out wrong, save the file as UTF-8 or set %s", codePageVariable)
	if sound >= stray { // UTF-8 with a few bytes pasted in
		return mended, nil
	}
	return charmap.Windows1252.NewDecoder().Bytes(data)
}

// wideEncoding recognises UTF-16 and UTF-32 by their mark, and UTF-16 without
// one by the zero halves of its ASCII letters. It returns nil for others.
func wideEncoding(data []byte) encoding.Encoding {
	var zeros [2]int
	sample := data[:min(len(data), 400)]
	for i, b := range sample {
		if b == 0 {
			zeros[i%2]++
		}
	}
	starts := func(mark string) bool { return bytes.HasPrefix(data, []byte(mark)) }
	mostly := func(half int) bool { return zeros[half] > len(sample)/4 && zeros[1-half] <= len(sample)/40 }
	switch {
	case starts("\xff\xfe\x00\x00"):
		return utf32.UTF32(utf32.LittleEndian, utf32.IgnoreBOM)
	case starts("\x00\x00\xfe\xff"):
		return utf32.UTF32(utf32.BigEndian, utf32.IgnoreBOM)
	case starts("\xff\xfe") || mostly(1):
		return utf16.UTF16(utf16.LittleEndian, utf16.IgnoreBOM)
	case starts("\xfe\xff") || mostly(0):
		return utf16.UTF16(utf16.BigEndian, utf16.IgnoreBOM)
	}
	return nil
}

// Trim removes the spaces around a value, the invisible ones too.
func Trim(text string) string {
	return strings.TrimFunc(text, func(r rune) bool {
		return unicode.IsSpace(r) || r == '\u200b' || r == '\ufeff' || r == '\u200e' || r == '\u200f' || r == '\u2060'
	})
}

// Beside returns the path of a file that another one names: relative to that
// one's folder, and with backslashes read as Windows reads them.
func Beside(naming, name string) string {
	if folder := filepath.Dir(naming); isPacked(folder) {
		return InPackedFolder(folder, name)
	}
	name = filepath.FromSlash(strings.ReplaceAll(name, `\`, "/"))
	if filepath.IsAbs(name) {
		return name
	}
	return filepath.Join(filepath.Dir(naming), name)
}
