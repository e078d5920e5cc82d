package codegen

// wideFiles returns the files of the vector kernels.
func (g *generator) wideFiles() []File { return nil }
