// Package explain writes out the necessary conditions of a problem as a
// textbook would: for the model as stated, before it is discretised.
package explain

import (
	"strings"
	"unicode/utf8"

	"github.com/ocpc/ocpc/symbolic"
)

// Text returns the conditions as plain text, with expressions in the model's language.
func Text(p *symbolic.Problem) string { return render(p, plainText{}) }

// LaTeX returns the conditions as a document that needs only amsmath.
func LaTeX(p *symbolic.Problem) string { return render(p, latex{}) }

type expr = symbolic.Expr

// section is a heading, with equations and then remarks on them.
type section struct {
	heading   string
	equations []equation
	remarks   []string
}

// equation is "left = right", or "left = right <= 0" and the like if it has a tail.
type equation struct {
	left  string // typeset
	right expr
	tail  string // typeset
	note  string // plain words
}

// typeset is an equation whose right side is in terms, each after the first with its sign.
type typeset struct {
	left  string
	terms []string
	note  string
}

func render(p *symbolic.Problem, n notation) string {
	d := derive(p, n)
	sections := d.sections()
	var roots []expr
	for _, s := range sections {
		for _, e := range s.equations {
			roots = append(roots, e.right)
		}
	}
	pr := newPrinter(d.vocabulary, roots)
	sections = append(sections, pr.abbreviations())

	var body strings.Builder
	for _, s := range sections {
		if len(s.equations) == 0 && (s.heading != "Rewrites" || len(s.remarks) == 0) {
			continue
		}
		var lines []typeset
		for _, e := range s.equations {
			terms, _ := pr.terms(e.right, e.left == pr.names[e.right])
			terms[len(terms)-1] += e.tail
			lines = append(lines, typeset{e.left, terms, e.note})
		}
		body.WriteString(n.section(s.heading, lines, s.remarks))
	}
	return n.document("Necessary conditions for "+p.Name, body.String())
}

// wrap joins terms into lines of about the given length.
func wrap(terms []string, length int) []string {
	lines := []string{terms[0]}
	for _, term := range terms[1:] {
		if last := &lines[len(lines)-1]; utf8.RuneCountInString(*last)+utf8.RuneCountInString(term) < length {
			*last += " " + term
		} else {
			lines = append(lines, term)
		}
	}
	return lines
}
