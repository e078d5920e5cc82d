// Package ocpc carries the source of the solver runtime into the ocpc command,
// which is in cmd/ocpc. Programs have no use for it: they import the code that
// "ocpc gen" writes, and package runtime.
package ocpc

import (
	"embed"
	"io/fs"
)

//go:embed go.mod runtime internal/charset internal/spline internal/terminal internal/workbook
var source embed.FS

// Source returns this module's go.mod, its runtime folder, and the packages that those import.
func Source() fs.FS { return source }
