package messages

// ApplySite is the action of a request that has a SiteChange. An edge carries it
// out, by building its planner and coordinator anew; a planner alone refuses it.
const ApplySite = "apply"

// SiteChange is a scenario for a running fleet to change to, with all that it needs to be read.
type SiteChange struct {
	Scenario string       `json:"scenario"`        // the text of the file
	Files    []PackedFile `json:"files,omitempty"` // the maps and task lists that it names
	DryRun   bool         `json:"dry_run,omitempty"`
}

// PackedFile is a file that travels in a message.
type PackedFile struct {
	Name   string `json:"name"` // exactly as the scenario, or a map, writes it
	Base64 string `json:"base64"`
}
