package dashboard

import (
	"crypto/sha256"
	"embed"
	"encoding/base64"
	"encoding/hex"
	"encoding/json"
	"html/template"
	"io/fs"
	"path"
	"strings"
	"sync"
)

//go:embed page
var files embed.FS

var pageTemplate = template.Must(template.ParseFS(files, "page/page.html"))

// pageData fills page.html. Without a Report it is the live page.
type pageData struct {
	Version string
	Report  *report
	Style   template.CSS
	Imports template.HTML // the whole element
}

// sources returns the page's files whose names match, by name.
func sources(pattern string) (names, texts []string) {
	paths, _ := fs.Glob(files, "page/"+pattern) // embedded files cannot fail
	for _, p := range paths {
		text, _ := files.ReadFile(p)
		names, texts = append(names, path.Base(p)), append(texts, string(text))
	}
	return names, texts
}

var pageVersion = sync.OnceValue(func() string {
	_, texts := sources("*")
	sum := sha256.Sum256([]byte(strings.Join(texts, "")))
	return hex.EncodeToString(sum[:8])
})

// selfContained returns a page that holds its styles and scripts. An import
// map lets the scripts stay the modules that the live page loads one by one.
func selfContained(r *report) pageData {
	_, styles := sources("*.css")
	imports := map[string]string{}
	names, scripts := sources("*.js")
	for i, script := range scripts {
		script = strings.ReplaceAll(script, " from './", " from 'takt/")
		imports["takt/"+names[i]] = "data:text/javascript;charset=utf-8;base64," + base64.StdEncoding.EncodeToString([]byte(script))
	}
	table, _ := json.Marshal(map[string]any{"imports": imports}) // of strings, and with no "<"
	return pageData{Report: r, Style: template.CSS(strings.Join(styles, "\n")), Imports: template.HTML(`<script type="importmap">` + string(table) + `</script>`)}
}
