// Package show writes results and progress, for people and for programs.
package show

import (
	"bytes"
	"encoding/json"
)

// ErrorStatus stands in place of a solve's status where bad input left no result.
const ErrorStatus = "error"

// ErrorJSON returns a line with the JSON object for an error.
func ErrorJSON(err error) []byte {
	return []byte(`{"status":"` + ErrorStatus + `","message":` + Quote(err.Error()) + "}\n")
}

// Quote returns text as a JSON string.
func Quote(text string) string {
	var quoted bytes.Buffer
	encoder := json.NewEncoder(&quoted)
	encoder.SetEscapeHTML(false)
	_ = encoder.Encode(text) // a string always encodes
	return string(bytes.TrimSpace(quoted.Bytes()))
}
