// Package show writes results and progress, for people and for programs.
package show

import "github.com/ocpc/ocpc/runtime/internal/jsonio"

// ErrorStatus stands in place of a solve's status where bad input left no result.
const ErrorStatus = "error"

// ErrorJSON returns a line with the JSON object for an error.
func ErrorJSON(err error) []byte {
	var w jsonio.Writer
	w.Object("", func() {
		w.String("status", ErrorStatus)
		w.String("message", err.Error())
	})
	return append(w.Text, '\n')
}
