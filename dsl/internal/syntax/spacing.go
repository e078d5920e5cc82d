package syntax

import "strings"

// space decides where the canonical layout of a statement has spaces.
func (ts tokens) space() {
	// Sums are tight in indices, in ranges and in x(k+1). There is a flag for each open bracket.
	tight := []bool{false}
	for i := 1; i < len(ts); i++ {
		before, t := ts[i-1], ts[i]
		inner := &tight[len(tight)-1]
		switch {
		case before.opens():
			isIndex := before.is("[") && !ts.opensList(i-1)
			isNextStep := ts.at(i+1).is("+") && ts.at(i+2).is("1") && ts.at(i+3).is(")") && ts.at(i+4).is("=") && !ts[0].is(statementWords...)
			tight = append(tight, isIndex || isNextStep)
		case before.kind == kindKeyword:
			*inner = before.is("in")
		}
		ts[i].spaced = ts.spacedAt(i, tight[len(tight)-1])
		if t.closes() && len(tight) > 1 {
			tight = tight[:len(tight)-1]
		}
	}
}

func (ts tokens) spacedAt(i int, tight bool) bool {
	before, t := ts[i-1], ts[i]
	isSign := func(t token) bool { return t.is("+", "-") }
	switch {
	case before.kind == kindNumber && strings.HasSuffix(before.text, ".") && t.is("*", "/", "^", ".."),
		before.is("..") && strings.HasPrefix(t.text, "."):
		return true // the point would join the sign
	case before.opens(), t.closes(), t.is(",", ";", ":", "'"), t.kind == kindAfter:
		return false
	case before.is("*", "/", "^", ".."), t.is("*", "/", "^", ".."):
		return false
	case isSign(before):
		return ts.at(i-2).endsOperand() && !tight
	case isSign(t) && before.endsOperand():
		return !tight
	}
	return !t.opens() || !before.endsOperand()
}
