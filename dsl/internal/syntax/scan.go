package syntax

import (
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/unicode/norm"
	"golang.org/x/text/width"

	"github.com/ocpc/ocpc/dsl/internal/source"
)

const superscripts = "⁰¹²³⁴⁵⁶⁷⁸⁹⁺⁻"

// plain returns the ASCII character that a typeset one stands for, or r itself.
func plain(r rune) rune {
	if r < utf8.RuneSelf {
		return r
	}
	switch r {
	case '−', '–', '—', '‐', '‑', '‒':
		return '-'
	case '×', '·', '⋅', '∙', '∗', '•', '⨯':
		return '*'
	case '÷', '∕', '⁄':
		return '/'
	case '′', '’', '‘', '´', 'ʹ', 'ʼ':
		return '\''
	case 'ˆ':
		return '^'
	case '\u200b', '\u200c', '\u200d', '\u200e', '\u200f', '\u2060', '\u2061', '\u00ad':
		return ' '
	}
	if folded := width.LookupRune(r).Folded(); folded != 0 && folded < utf8.RuneSelf {
		return folded
	}
	return r
}

// spellings are the signs that are written in another way.
var spellings = map[string]string{
	"**": "^", ".**": ".^", "≤": "<=", "⩽": "<=", "≦": "<=", "≥": ">=", "⩾": ">=", "≧": ">=", "≠": "!=", "∈": "in", "∞": "inf",
}

var longSigns = []string{".**", "**", "..", ".*", "./", ".^", "<=", ">=", "==", "!="}

const shortSigns = "+-*/^<>=()[],;:'"

type scanner struct {
	text   string
	offset int
	tokens tokens
}

// maxTokens bounds the time and memory that parsing takes.
const maxTokens = 200_000

// scan cuts text into tokens, the last of which is a newline. It stops soon after maxTokens.
func scan(text string) tokens {
	s := &scanner{text: text}
	for s.offset < len(text) && len(s.tokens) <= maxTokens {
		s.next()
	}
	s.emit(kindNewline, s.offset, "\n")
	return s.tokens
}

// peek returns the plain form of the character that is ahead places on, or 0 at the end.
func (s *scanner) peek(ahead int) rune {
	for _, r := range s.text[s.offset:] {
		if ahead == 0 {
			return plain(r)
		}
		ahead--
	}
	return 0
}

func (s *scanner) skip(count int) {
	for range count {
		_, size := utf8.DecodeRuneInString(s.text[s.offset:])
		s.offset += size
	}
}

func (s *scanner) skipWhile(test func(rune) bool) {
	for s.offset < len(s.text) && test(s.peek(0)) {
		s.skip(1)
	}
}

func (s *scanner) startsWith(sign string) bool {
	for i, r := range []rune(sign) {
		if s.peek(i) != r {
			return false
		}
	}
	return true
}

func (s *scanner) emit(k kind, start int, text string) {
	s.tokens = append(s.tokens, token{Span: source.Span{Start: start, End: s.offset}, text: text, kind: k})
}

func (s *scanner) next() {
	start := s.offset
	switch r := s.peek(0); {
	case r == '\n':
		s.skip(1)
		s.emit(kindNewline, start, "\n")
	case unicode.IsSpace(r):
		s.skip(1)
	case r == '#':
		s.skipWhile(isInLine)
		s.emit(kindComment, start, strings.TrimRightFunc(s.text[start:s.offset], unicode.IsSpace))
	case isDigit(r) || r == '.' && isDigit(s.peek(1)):
		s.number()
	case startsName(r):
		s.skipWhile(continuesName)
		s.word(start, plainName(s.text[start:s.offset]))
	case isSuperscript(r):
		s.exponent()
	default:
		s.sign()
	}
}

func isInLine(r rune) bool { return r != '\n' }

func isDigit(r rune) bool { return '0' <= r && r <= '9' }

func isSuperscript(r rune) bool { return strings.ContainsRune(superscripts, r) }

func isSubscript(r rune) bool { return '₀' <= r && r <= '₉' }

func startsName(r rune) bool { return r == '_' || r != 'ᵀ' && unicode.In(r, unicode.L, unicode.Nl) }

func continuesName(r rune) bool {
	return startsName(r) || isSubscript(r) || unicode.In(r, unicode.Nd, unicode.Mn, unicode.Mc)
}

// plainName gives one spelling to names that differ only in how they were typeset.
func plainName(name string) string {
	return norm.NFC.String(strings.Map(func(r rune) rune {
		if isMathFont := 0x1d400 <= r && r <= 0x1d7ff || r == 'ℎ'; isMathFont || isSubscript(r) || r == 'µ' {
			r, _ = utf8.DecodeRuneInString(norm.NFKC.String(string(r)))
		}
		return plain(r)
	}, name))
}

func (s *scanner) word(start int, text string) {
	if slices.Contains(statementWords, text) || slices.Contains(clauseWords, text) {
		s.emit(kindKeyword, start, text)
	} else {
		s.emit(kindName, start, text)
	}
}

func (s *scanner) number() {
	start := s.offset
	s.skipWhile(isDigit)
	// In 1..4 and 2./x the point belongs to the sign.
	if s.peek(0) == '.' && !strings.ContainsRune(".*/^", s.peek(1)) {
		s.skip(1)
		s.skipWhile(isDigit)
	}
	if e := s.peek(0); e == 'e' || e == 'E' {
		digits := 1
		if sign := s.peek(1); sign == '+' || sign == '-' {
			digits++
		}
		if isDigit(s.peek(digits)) {
			s.skip(digits)
			s.skipWhile(isDigit)
		}
	}
	s.emit(kindNumber, start, strings.Map(plain, s.text[start:s.offset]))
}

// exponent reads x⁻¹ as x^-1.
func (s *scanner) exponent() {
	start := s.offset
	s.skipWhile(isSuperscript)
	text := strings.Map(plain, norm.NFKC.String(s.text[start:s.offset]))
	digits := strings.TrimPrefix(text, "-")
	if digits == "" || strings.ContainsAny(digits, "+-") {
		s.emit(kindForeign, start, s.text[start:s.offset])
		return
	}
	s.emit(kindSign, start, "^")
	if digits != text {
		s.emit(kindSign, start, "-")
	}
	s.emit(kindNumber, start, digits)
}

func (s *scanner) sign() {
	start, text, k := s.offset, string(s.peek(0)), kindForeign
	if i := slices.IndexFunc(longForeignSigns, s.startsWith); i >= 0 {
		text = longForeignSigns[i]
	} else if i := slices.IndexFunc(longSigns, s.startsWith); i >= 0 {
		text, k = longSigns[i], kindSign
	} else if strings.Contains(shortSigns, text) {
		k = kindSign
	}
	s.skip(utf8.RuneCountInString(text))
	if spelling, found := spellings[text]; found {
		text, k = spelling, kindSign
	}
	if startsName(rune(text[0])) && k == kindSign {
		s.word(start, text)
		return
	}
	s.emit(k, start, text)
	if text == "%" || text == "//" || text == "/*" {
		s.skipWhile(isInLine) // most likely a comment, whose words are no mistakes of their own
	}
}
