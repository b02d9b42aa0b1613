package main

import (
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
)

var (
	codeInPage = regexp.MustCompile("(?s)```.*?```")
	linkInPage = regexp.MustCompile(`\]\(([^)#:]*)(?:#([^)]+))?\)`)
	heading    = regexp.MustCompile(`(?m)^#+ (.*)$`)
	notInSlug  = regexp.MustCompile(`[^\pL\d _-]`)
)

func proseOf(t *testing.T, page string) string {
	text, err := os.ReadFile(page)
	if err != nil {
		t.Fatal(err)
	}
	return codeInPage.ReplaceAllString(string(text), "")
}

// anchorsOf names a page's headings as GitHub does, which numbers those that repeat.
func anchorsOf(page string) map[string]bool {
	anchors := map[string]bool{}
	for _, h := range heading.FindAllStringSubmatch(page, -1) {
		slug := strings.ReplaceAll(notInSlug.ReplaceAllString(strings.ToLower(h[1]), ""), " ", "-")
		anchor := slug
		for n := 1; anchors[anchor]; n++ {
			anchor = fmt.Sprintf("%s-%d", slug, n)
		}
		anchors[anchor] = true
	}
	return anchors
}

func TestTheManualsLinksLeadSomewhereAndItsIndexIsWhole(t *testing.T) {
	const index = "../../docs/README.md"
	pages, _ := filepath.Glob("../../docs/*.md")
	for _, page := range pages {
		if page != index && !strings.Contains(proseOf(t, index), "("+filepath.Base(page)+")") {
			t.Errorf("the index lacks %s", page)
		}
	}
	for _, page := range append(pages, "../../README.md") {
		for _, link := range linkInPage.FindAllStringSubmatch(proseOf(t, page), -1) {
			target, anchor := page, link[2]
			if link[1] != "" {
				target = filepath.Join(filepath.Dir(page), link[1])
			}
			if _, err := os.Stat(target); err != nil {
				t.Errorf("%s links to %s, which does not exist", page, link[1])
			} else if anchor != "" && !anchorsOf(proseOf(t, target))[anchor] {
				t.Errorf("%s links to %s#%s, and there is no such heading", page, link[1], anchor)
			}
		}
	}
}
