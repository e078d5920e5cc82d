package ocpc

import (
	"embed"
	"io/fs"
)

//go:embed go.mod runtime internal/capi internal/charset internal/named internal/serve internal/spline internal/terminal internal/workbook
var source embed.FS

// Source returns this module's go.mod, its runtime folder, and the other packages of a compiled solver.
// It is for the ocpc command.
func Source() fs.FS { return source }
