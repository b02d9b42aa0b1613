package etcd

import (
	"strings"
	"testing"
)

func TestParseAddress(t *testing.T) {
	for text, want := range map[string]string{
		"etcd://a":               "etcd://a:2379",
		"etcd://a:1/":            "etcd://a:1",
		"etcds://a:1, b,[::1]:3": "etcds://a:1,b:2379,[::1]:3",
		"etcd://a:1,etcd://b:2":  "etcd://a:1,b:2",
		"etcd://a,etcds://b":     "the same scheme",
		"etcd://anna:secret@a":   "may not hold a user name",
		"etcd://a:0":             "from 1 to 65535",
		"etcd://a:65536":         "from 1 to 65535",
		"etcd://a,":              "not an address of etcd",
		"etcd://a/prefix":        "not an address of etcd",
		"etcd://a?user=anna":     "not an address of etcd",
		"http://a:2379":          "not an address of etcd",
		"a:2379":                 "not an address of etcd",
		"":                       "not an address of etcd",
	} {
		address, err := ParseAddress(text)
		got := address.String()
		if err != nil {
			got = err.Error()
		}
		if !strings.Contains(got, want) || strings.Contains(got, "secret") || (err == nil) != strings.HasPrefix(want, "etcd") {
			t.Errorf("%q gives %q, want %q", text, got, want)
		}
	}
}

func FuzzParseAddress(f *testing.F) {
	f.Add("etcds://a:1,b,[::1]:3")
	f.Fuzz(func(t *testing.T, text string) {
		if address, err := ParseAddress(text); err == nil && len(address.members) != strings.Count(text, ",")+1 {
			t.Errorf("%q has the members %q", text, address.members)
		}
	})
}
