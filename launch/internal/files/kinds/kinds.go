// Package kinds recognises a file that was given to the wrong command, and names the right one.
package kinds

import (
	"fmt"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
)

// kind is one sort of file, known by what it holds or else by its name's ending.
type kind struct {
	name    string
	endings []string
	mark    *regexp.Regexp // nil if it is not text
	advice  string         // FILE stands for its name
}

const (
	toImport = "takt import FILE > site.yaml makes a scenario of it"
	toInit   = "takt init site.yaml --map FILE writes a scenario around it"
	toList   = `name it in a scenario with "tasks: FILE", or give it to a running fleet with takt task add --file FILE`
)

var has = regexp.MustCompile

var kinds = []kind{
	{"an Open-RMF building", []string{".building.yaml"}, has(`(?ms)^levels:.*^\s+vertices:`), toImport},
	{"an Open-RMF fleet's configuration", nil, has(`(?m)^rmf_fleet:`), "takt import NAME.building.yaml --fleet-config FILE reads it with its building"},
	{"a nav2 route graph", []string{".geojson"}, has(`"type"\s*:\s*"FeatureCollection"`), toImport},
	{"a LIF layout", []string{".lif"}, has(`"layouts"\s*:`), toImport},
	{"an openTCS plant model", nil, has(`(?s)\A\s*<.*<model\b`), toImport},
	{"a ROS map", nil, has(`(?m)(^|[{,]\s*)"?resolution"?\s*:`), toInit},
	{"a Moving AI map", []string{".map"}, has(`\A\s*type octile`), toInit},
	{"a Moving AI list of starts and goals", []string{".scen"}, has(`\Aversion [\d.]+\s*\n\d+\s+\S+\.map\s`),
		"takt reads only the map that its rows name: takt init site.yaml --map NAME.map writes a scenario around that"},
	{"a times file", nil, has(`(?m)(^|\{\s*)"?times"?\s*:`), "only takt plan FILE reads it"},
	{"a TSPLIB file", []string{".tsp", ".atsp"}, has(`(?m)^\s*(NODE_COORD|EDGE_WEIGHT)_SECTION`), "only takt plan FILE reads it"},
	{"a file in Li and Lim's format", nil, has(`\A\s*\d+[ \t]+\d+[ \t]+\d+\s*\n\s*0([ \t]+[-\d.]+){8}`), "only takt plan FILE reads it"},
	{"a task list", []string{".csv", ".tsv", ".xlsx"}, nil, toList},
	{"a picture", []string{".pgm", ".png", ".bmp"}, nil, "takt init site.yaml --map NAME.yaml takes the .yaml file that gives its scale"},
}

// Explain returns "this is not WANTED but …", with what to do instead, or "" if the file is of
// no known kind. Call it only for a file that is not what is wanted. text is empty if the file is not text.
func Explain(wanted, name, text string) string {
	i := slices.IndexFunc(kinds, func(k kind) bool { return k.mark != nil && k.mark.MatchString(text) })
	if i < 0 {
		i = slices.IndexFunc(kinds, func(k kind) bool {
			return slices.ContainsFunc(k.endings, func(ending string) bool { return strings.HasSuffix(strings.ToLower(name), ending) })
		})
	}
	if i < 0 {
		return ""
	}
	word := filepath.ToSlash(name)
	if strings.ContainsAny(word, " \t") {
		word = "'" + word + "'"
	}
	return fmt.Sprintf("this is not %s but %s; %s", wanted, kinds[i].name, strings.ReplaceAll(kinds[i].advice, "FILE", word))
}
