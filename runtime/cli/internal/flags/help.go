package flags

import (
	"fmt"
	"slices"
	"strings"
)

const (
	helpIndent = 26
	helpWidth  = 100
)

// Help lists the flags by section. Only ocpc itself draws plots.
func Help(withPlot bool) string {
	var text strings.Builder
	for i, s := range new(Config).sections() {
		if i > 0 {
			text.WriteString("\n")
		}
		fmt.Fprintf(&text, "%s:\n", s.title)
		for _, f := range s.flags {
			if !slices.Contains(ofPlots, f.name) || withPlot {
				text.WriteString(f.describe())
			}
		}
	}
	return text.String()
}

func (f flag) describe() string {
	help := f.help
	if f.choices != nil {
		help += ": " + strings.Join(f.choices, ", ")
	}
	var done strings.Builder
	line := fmt.Sprintf("  %-*s", helpIndent-3, "--"+f.name+" "+f.value)
	for word := range strings.FieldsSeq(help) {
		if len(line)+1+len(word) > helpWidth {
			done.WriteString(line + "\n")
			line = strings.Repeat(" ", helpIndent-1)
		}
		line += " " + word
	}
	return done.String() + line + "\n"
}
