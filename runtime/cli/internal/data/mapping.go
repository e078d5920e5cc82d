package data

import (
	"fmt"
	"slices"
	"strings"

	"github.com/ocpc/ocpc/runtime/cli/internal/table"
)

// mapping says which heading stands for one of the model's names.
type mapping struct {
	name, heading string
	// used is set once a file has had the heading.
	used bool
}

// MapColumn reads the argument of --column: NAME=HEADING, or the other way round. Call it before reading any file.
func (c *Catalog) MapColumn(assignment string) error {
	name, heading, _ := strings.Cut(assignment, "=")
	name, heading = strings.TrimSpace(name), strings.TrimSpace(heading)
	isName := func(name string) bool {
		return c.exact[name] != nil || name == c.model.Clock || c.isID(name) || c.unknowns != nil && c.unknowns.catalog.exact[name] != nil
	}
	if !isName(name) && isName(heading) {
		name, heading = heading, name
	}
	if name == "time" && !isName(name) {
		name = c.model.Clock
	}
	if _, err := c.find(name); !isName(name) {
		return fmt.Errorf("--column %s: %w", table.Printable(assignment), err)
	}
	if c.isMapped(name) || c.mappedName(heading) != "" {
		return fmt.Errorf("--column %s: an earlier --column has that name or heading", table.Printable(assignment))
	}
	c.mappings = append(c.mappings, mapping{name: name, heading: heading})
	return nil
}

func (m mapping) fits(heading string) bool {
	return fold(heading) == fold(m.heading) || fold(withoutUnit(heading)) == fold(m.heading)
}

func (c *Catalog) isMapped(name string) bool {
	return slices.ContainsFunc(c.mappings, func(m mapping) bool { return m.name == name })
}

// mappedName returns the name that a heading was given for, or "".
func (c *Catalog) mappedName(heading string) string {
	if i := slices.IndexFunc(c.mappings, func(m mapping) bool { return m.fits(heading) }); i >= 0 {
		return c.mappings[i].name
	}
	return ""
}

func (c *Catalog) markUsed(heading string) {
	for i, m := range c.mappings {
		c.mappings[i].used = m.used || m.fits(heading)
	}
}

// CheckColumns refuses a --column that no file had, since its data would silently keep the default.
func (c *Catalog) CheckColumns() error {
	if i := slices.IndexFunc(c.mappings, func(m mapping) bool { return !m.used }); i >= 0 {
		return fmt.Errorf("--column %s: no file has the heading %q", c.mappings[i].name, table.Printable(c.mappings[i].heading))
	}
	return nil
}
