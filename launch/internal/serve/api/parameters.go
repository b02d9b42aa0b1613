package api

import (
	"cmp"
	"net/http"
	"net/url"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/takt-fleet/takt/launch/internal/files/problem"
	"github.com/takt-fleet/takt/launch/internal/store/history"
)

// parameter is one key of a route's query. An empty value counts as none.
type parameter struct {
	name, meaning string
	values        []string // if not nil, the only ones allowed
}

const newestFirst = "newest"

var (
	pageParameters = []parameter{
		{name: "vehicle", meaning: "Only those of this vehicle."},
		{name: "since", meaning: "Only those from this time on, in RFC 3339. A cursor also serves."},
		{name: "until", meaning: "Only those before this time, in RFC 3339."},
		{name: "order", meaning: "Which come first; the oldest by default.", values: []string{"oldest", newestFirst}},
		{name: "limit", meaning: "The most on one page: 1 to " + strconv.Itoa(maxPage) + ", by default " + strconv.Itoa(defaultPage) + "."},
		{name: "cursor", meaning: "The next of the page before. Go on until that is empty, also after an empty page."},
	}
	taskParameters = slices.Concat([]parameter{
		{name: "state", meaning: "Only tasks in this state, or in one of these two groups of states.", values: history.States},
		{name: "search", meaning: "Only tasks whose id holds this text."},
	}, pageParameters)
	eventParameters = slices.Concat([]parameter{
		{name: "kind", meaning: "Only events of this kind.", values: history.Kinds},
		{name: "task", meaning: "Only events of this task."},
		{name: "user", meaning: "Only what this user has asked for."},
		{name: "search", meaning: "Only events that hold this text."},
	}, pageParameters)
	reportParameters = []parameter{
		{name: "since", meaning: "The start of the period, in RFC 3339; by default a day before its end."},
		{name: "until", meaning: "The end of the period, in RFC 3339; by default now."},
	}
	streamParameters = []parameter{
		{name: "after", meaning: "Begin after the event with this id, or with the oldest for 0. Last-Event-ID comes first. With neither, begin now."},
	}
)

// checkParameters refuses a query that would otherwise select more than the client meant.
func checkParameters(rawQuery string, known []parameter) error {
	query, err := url.ParseQuery(rawQuery)
	if err != nil {
		return fail(http.StatusBadRequest, "the query cannot be read: %v", err)
	}
	for name, values := range query {
		i := slices.IndexFunc(known, func(p parameter) bool { return p.name == name })
		switch {
		case i < 0:
			return fail(http.StatusBadRequest, "this route has no parameter %s", problem.Quote(name))
		case len(values) > 1:
			return fail(http.StatusBadRequest, "%s is given twice", name)
		case known[i].values != nil && values[0] != "" && !slices.Contains(known[i].values, values[0]):
			return fail(http.StatusBadRequest, "%s is %s, and must be one of %s", name, problem.Quote(values[0]), strings.Join(known[i].values, ", "))
		}
	}
	return nil
}

func readQuery(values url.Values) (q history.Query, err error) {
	q = history.Query{
		State: values.Get("state"), Kind: values.Get("kind"), Task: values.Get("task"), User: values.Get("user"),
		Vehicle: values.Get("vehicle"), Search: values.Get("search"), NewestFirst: values.Get("order") == newestFirst,
	}
	since, after := values.Get("since"), values.Get("cursor")
	if _, err := readID("since", since); err == nil && after == "" {
		since, after = "", since
	}
	if q.Since, err = readTime("since", since); err != nil {
		return q, err
	}
	if q.Until, err = readTime("until", values.Get("until")); err != nil {
		return q, err
	}
	if q.After, err = readID("cursor", cmp.Or(after, "0")); err != nil {
		return q, err
	}
	q.Limit, err = strconv.Atoi(cmp.Or(values.Get("limit"), strconv.Itoa(defaultPage)))
	if err != nil || q.Limit < 1 || q.Limit > maxPage {
		return q, fail(http.StatusBadRequest, "limit must be a whole number from 1 to %d", maxPage)
	}
	return q, nil
}

func readTime(name, text string) (history.Instant, error) {
	if text == "" {
		return 0, nil
	}
	t, err := time.Parse(time.RFC3339, strings.ReplaceAll(text, " ", "+")) // a + that was not escaped arrives as a space
	if err != nil {
		return 0, fail(http.StatusBadRequest, "%s is %s, and must be a time such as 2030-01-31T14:00:00Z", name, problem.Quote(text))
	}
	return max(1, history.InstantOf(t)), nil
}

// readID reads a cursor, or the id of an event.
func readID(name, text string) (int64, error) {
	const bits = 62 // leaves room to count on
	id, err := strconv.ParseUint(text, 10, bits)
	if err != nil {
		return 0, fail(http.StatusBadRequest, "%s is %s, which this API has not given out", name, problem.Quote(text))
	}
	return int64(id), nil
}
