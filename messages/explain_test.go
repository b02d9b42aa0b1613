package messages

import (
	"strings"
	"testing"
)

func TestARefusedRequestIsExplainedAsItWasWritten(t *testing.T) {
	add := func(keys string) string { return `{"action": "add", "tasks": [{"id": "a", ` + keys + `}]}` }
	for text, want := range map[string]string{
		add(`"at": [1, 2], "work": "5"`):                    `work must be a number of seconds, not the text "5"`,
		add(`"at": {"x": 1, "y": 2}`):                       `at must be a place's id or a point such as [4, 2], not {"x":1,"y":2}`,
		add(`"at": [1]`):                                    `a point such as [4, 2], not [1]`,
		add(`"at": "p", "priority": 1.5`):                   "priority must be a whole number, not 1.5",
		add(`"at": "p", "due": true`):                       "due must be seconds on the job clock",
		add(`"stops": ["dock"]`):                            `stops[0] must be keys with values in { }, not the text "dock"`,
		`{"action": "add", "tasks": {"id": "a"}}`:           "tasks must be a list in [ ]",
		`{"action": "cancel", "task": 17}`:                  "task must be text in quotes, not 17",
		`{"action": "close", "area": {"id": 1}}`:            "area.id must be text in quotes, not 1",
		`{"action": "pause",}`:                              "remove the comma before the closing bracket",
		`{'action': 'pause'}`:                               "straight double quotes",
		`{“action”: “pause”}`:                               "straight double quotes",
		`{action: "pause"}`:                                 "put keys and text in double quotes",
		"{\"action\": \"pause\"\n \"vehicle\": \"a\"}":      "on line 2, at the end of `{\"action\": \"pause\" \"`: a comma or a colon is missing",
		`{"action": "pause"`:                                "before all its brackets and quotes are closed",
		`{"action": "cancel", "task": "a", "with_load": 1}`: "with_load must be true or false, not 1",
	} {
		request, err := Decode(RequestTopic, []byte(text))
		if err == nil {
			err = request.(*Request).Check()
		}
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: %v", text, err)
		}
	}
}
