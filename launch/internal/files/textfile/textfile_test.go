package textfile

import (
	"fmt"
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"

	"github.com/takt-fleet/takt/launch/internal/files/problem"
)

func ExampleSeconds() {
	for _, text := range []string{"90", "90s", "1m30s", "1.5 min", "0:01:30", "1:30"} {
		fmt.Println(Seconds(text))
	}
	// Output:
	// 90 <nil>
	// 90 <nil>
	// 90 <nil>
	// 90 <nil>
	// 90 <nil>
	// 0 "1:30" may be hours or minutes; write 1m30s or 1h30m
}

func TestEveryEncodingGivesTheSameText(t *testing.T) {
	const want = "id,x\nSchweißen €,1\n"
	for _, e := range []encoding.Encoding{
		unicode.UTF8, unicode.UTF8BOM, charmap.Windows1252,
		unicode.UTF16(unicode.LittleEndian, unicode.UseBOM), unicode.UTF16(unicode.BigEndian, unicode.UseBOM),
		unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM), unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM),
		utf32.UTF32(utf32.LittleEndian, utf32.UseBOM), utf32.UTF32(utf32.BigEndian, utf32.UseBOM),
	} {
		for _, end := range []string{"\n", "\r\n", "\r"} {
			data, _ := e.NewEncoder().Bytes([]byte(strings.ReplaceAll(want, "\n", end)))
			var notes problem.List
			got, err := Decode("f", data, &notes)
			if guessed := len(notes.Warnings) > 0; got != want || err != nil || guessed != (e == charmap.Windows1252) {
				t.Errorf("%v with %q: got %q, %v, %v", e, end, got, err, notes.Warnings)
			}
		}
	}
}

func TestOtherCodePages(t *testing.T) {
	if got, _ := Decode("f", []byte("Prüfen caf\xe9"), &problem.List{}); got != "Prüfen café" {
		t.Errorf("UTF-8 with a stray byte reads as %q", got)
	}
	t.Setenv(codePageVariable, "windows-1251")
	if got, _ := Decode("f", []byte("\xf6\xe5\xf5"), &problem.List{}); got != "цех" {
		t.Errorf("got %q", got)
	}
	t.Setenv(codePageVariable, "runes")
	if _, err := Decode("f", []byte("\xf6"), &problem.List{}); err == nil {
		t.Error("an unknown code page is accepted")
	}
}

func TestRefusalsNameTheFile(t *testing.T) {
	dir := t.TempDir()
	for name, content := range map[string]string{"huge": "", "book": "PK\x03\x04", "binary": "\x7fELF\x00\x00\x01"} {
		if err := os.WriteFile(filepath.Join(dir, name), []byte(content), 0o600); err != nil {
			t.Fatal(err)
		}
	}
	if err := os.Truncate(filepath.Join(dir, "huge"), MaxSize+1); err != nil {
		t.Fatal(err)
	}
	for name, want := range map[string]string{"huge": "limit of 32 MB", "book": "save it as CSV", "binary": "not a text file", "absent": "no such file"} {
		if _, err := Read(filepath.Join(dir, name), &problem.List{}); err == nil || !strings.Contains(err.Error(), name+": ") || !strings.Contains(err.Error(), want) {
			t.Errorf("%s gives %v, want %q", name, err, want)
		}
	}
}

func TestWhatIsNoDuration(t *testing.T) {
	for _, text := range []string{"", "nan", "-inf", "0x10", "1,5", "1m30", "5 days", "0:75:00", "1e999"} {
		if x, err := Seconds(text); err == nil {
			t.Errorf("%q reads as %v", text, x)
		}
	}
}

func FuzzText(f *testing.F) {
	for _, seed := range []string{"\xff\xfea\x00\r\x00", "1m30s", "0:01:30.5", "caf\xe9"} {
		f.Add([]byte(seed))
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		text, _ := Decode("f", data, &problem.List{})
		if !utf8.ValidString(text) || strings.ContainsAny(text, "\r\x00") {
			t.Errorf("decoded to %q", text)
		}
		if x, _ := Seconds(text); math.IsNaN(x) || math.IsInf(x, 0) {
			t.Errorf("%q reads as %v", text, x)
		}
	})
}
