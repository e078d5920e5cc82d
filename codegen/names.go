package codegen

import (
	"fmt"
	"go/token"
	"strings"
	"unicode"
)

// TypeName returns the exported Go name for a model: cart_pole gives CartPole.
func TypeName(model string) string {
	name := camel(model, func(rune) string { return "" })
	if !token.IsExported(name) {
		return "Model" + name
	}
	return name
}

// camel capitalises each word of a name and joins them. spell replaces what Go does not allow.
func camel(name string, spell func(rune) string) string {
	var result strings.Builder
	startsWord := true
	for _, r := range name {
		switch {
		case !unicode.IsLetter(r) && !unicode.IsDigit(r):
			result.WriteString(spell(r))
			startsWord = true
			continue
		case startsWord:
			r = unicode.ToUpper(r)
		}
		result.WriteRune(r)
		startsWord = false
	}
	return result.String()
}

func spellRune(r rune) string {
	switch {
	case r == '_':
		return ""
	case '₀' <= r && r <= '₉':
		return string('0' + r - '₀')
	}
	return fmt.Sprintf("U%04X", r)
}

// fieldNames returns an exported Go name for each of the model's names. Where
// two would be the same, as for x and X, one that is already spelt so keeps it
// and the other becomes Var_x. The order of the names plays no part.
func fieldNames(names []string) []string {
	fields, count := make([]string, len(names)), map[string]int{}
	for i, name := range names {
		fields[i] = camel(name, spellRune)
		count[fields[i]]++
	}
	for i, name := range names {
		if token.IsExported(fields[i]) && (count[fields[i]] == 1 || fields[i] == name) {
			continue
		}
		fields[i] = "Var_"
		for _, r := range name {
			if r == '_' || unicode.IsLetter(r) || unicode.IsDigit(r) {
				fields[i] += string(r)
			} else {
				fields[i] += fmt.Sprintf("U%04X", r)
			}
		}
	}
	return fields
}
