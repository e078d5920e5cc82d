package syntax

import (
	"sort"
	"strings"

	"github.com/ocpc/ocpc/dsl/internal/source"
)

// File is a parsed model.
type File struct {
	*source.Text
	// Doc is the comment that opens the file.
	Doc string
	// Statements are those that could be read, and Faults say why the others could not.
	Statements []Statement
	Faults     []*source.Fault
	// Unread holds the words of the statements that could not be read.
	Unread map[string]bool

	// entries cover the file: each is a statement, a comment on its own line or an empty line.
	entries []entry
	// statementCode is the code of the entries that have any.
	statementCode []tokens
}

type entry struct {
	all  tokens // without the last newline
	code tokens
}

// Parse reads the statements of a text, up to [source.MaxFaults] bad ones.
func Parse(text *source.Text) *File {
	f := &File{Text: text, Unread: map[string]bool{}}
	rest := scan(text.Content)
	if len(rest) > maxTokens+1 {
		f.Faults = append(f.Faults, source.Faultf(rest[maxTokens], "the file is too long: it has more than %d names, numbers, signs and lines",
			maxTokens).
			Fixf("give long series with --data, and write repeated parts with for"))
		return f
	}
	var above []string // the comments since the last statement or empty line
	opening := true
	for len(rest) > 0 && len(f.Faults) < source.MaxFaults {
		end := rest.statementEnd()
		e := entry{rest[:end], rest[:end].code()}
		rest = rest[end+1:]
		f.entries = append(f.entries, e)
		comments := e.all.comments()
		if len(e.code) == 0 && len(comments) > 0 {
			above = append(above, comments...)
			continue
		}
		if opening && len(above)+len(e.code) > 0 {
			f.Doc, above, opening = strings.Join(above, "\n"), nil, false
		}
		if len(e.code) > 0 {
			f.add(e.code, strings.Join(append(above, comments...), "\n"))
		}
		above = nil
	}
	return f
}

func (ts tokens) comments() []string {
	var comments []string
	for _, t := range ts {
		if t.kind == kindComment {
			comments = append(comments, strings.TrimSpace(strings.TrimLeft(t.text, "#＃")))
		}
	}
	return comments
}

func (f *File) add(code tokens, doc string) {
	f.statementCode = append(f.statementCode, code)
	fault := code.checkTokens()
	if fault == nil {
		fault = code.checkBrackets()
	}
	if fault == nil {
		rule, misfit := code.match()
		if rule != nil {
			f.Statements = append(f.Statements, builder{code}.statement(rule, doc))
			return
		}
		fault = f.explain(code, misfit)
	}
	f.Faults = append(f.Faults, fault)
	for _, t := range code {
		f.Unread[t.text] = true
	}
}

// longestQuote is the number of characters after which a quotation is cut short.
const longestQuote = 120

// Quote returns a part of a statement on one line, in the canonical spelling.
func (f *File) Quote(at source.Located) string {
	span := at.Where()
	i := sort.Search(len(f.statementCode), func(i int) bool { return f.statementCode[i].span().End > span.Start })
	code := f.statementCode[i]
	first := sort.Search(len(code), func(i int) bool { return code[i].Start >= span.Start })
	end := sort.Search(len(code), func(i int) bool { return code[i].End > span.End })
	return code[first:end].quote()
}

func (ts tokens) quote() string {
	var text []rune
	for i, t := range ts {
		if t.spaced && i > 0 {
			text = append(text, ' ')
		}
		if text = append(text, []rune(t.text)...); len(text) > longestQuote {
			return string(text[:longestQuote]) + "..."
		}
	}
	return string(text)
}
