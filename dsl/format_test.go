package dsl

import (
	"regexp"
	"slices"
	"strings"
	"testing"
)

func mustFormat(t *testing.T, text string) string {
	t.Helper()
	formatted, err := Format("model.ocp", []byte(text))
	if err != nil {
		t.Fatal(err)
	}
	return string(formatted)
}

func TestFormat(t *testing.T) {
	for text, want := range map[string]string{
		"":                                  "",
		"\n\n  state   x ,v [ 3 ];\n\n\n\n": "state x, v[3]\n",
		"x\n\n\n\t# note  \ny":              "x\n\n# note\ny\n",
		"x ' =- x ** 2+a * - b / ( c-1 )":   "x' = -x^2 + a*-b/(c - 1)\n",
		"x′ = −2×x² + 1e−3·x⁻¹\r\n0≤u≤∞":            "x' = -2*x^2 + 1e-3*x^-1\n0 <= u <= inf\n",
		"x ( k + 1 )=a.*b./c.^2":                    "x(k+1) = a .* b ./ c .^ 2\n",
		"v[ i ]'=q[ i + 1 ] for i in 2 .. n - 1":    "v[i]' = q[i+1] for i in 2..n-1\n",
		"top : x<=1 for t in[ 1,a+1 ]soft 5":        "top: x <= 1 for t in [1, a + 1] soft 5\n",
		"const A=[ 1 , -2 ; 3,4 ]":                  "const A = [1, -2; 3, 4]\n",
		"minimize-if(a>0 and-b<1,1,0)":              "minimize -if(a > 0 and -b < 1, 1, 0)\n",
		"x = 2. * v + [i for i in 1. .. .5]":        "x = 2. *v + [i for i in 1. .. .5]\n",
		"state x #a\ncontrol thrust   # b\nparam T": "state x         #a\ncontrol thrust  # b\nparam T\n",
		"x' = [a, # first\n# then\nb]":              "x' = [a,  # first\n      # then\n      b]\n",
		"minimize a +\nb":                           "minimize a +\n         b\n",
		"x' = a +\n\n\nb":                           "x' = a +\n\n     b\n",
		"const A = [\n1, 2;\n3, 4\n]":               "const A = [\n    1, 2;\n    3, 4\n]\n",
	} {
		expect(t, text, mustFormat(t, text), want)
		expect(t, "again: "+text, mustFormat(t, want), want)
	}
}

func TestFormatRefusesBadSyntax(t *testing.T) {
	if formatted, err := Format("m.ocp", []byte("x' = 2x")); formatted != nil || err == nil || !strings.HasPrefix(err.Error(), "m.ocp:1:7: ") {
		t.Errorf("got %q and %v", formatted, err)
	}
}

var commentPattern = regexp.MustCompile(`#.*`)

// TestFormatOnCases spoils the layout of each case, which Format must restore.
func TestFormatOnCases(t *testing.T) {
	spoiler := strings.NewReplacer(" = ", "=", " + ", "+", ", ", "  ,", "*", " * ", "(", " ( ", "^", " ** ", "<=", "≤")
	for path, text := range cases(t) {
		if strings.Contains(path, "missing_star") {
			continue
		}
		var spoiled strings.Builder
		for line := range strings.Lines(text) {
			code, comment, hasComment := strings.Cut(strings.TrimSpace(line), "#")
			spoiled.WriteString("\t" + strings.ReplaceAll(spoiler.Replace(code), ". * ", ".*"))
			if hasComment {
				spoiled.WriteString("#" + comment)
			}
			spoiled.WriteString(" \r\n")
		}
		formatted := mustFormat(t, spoiled.String())
		expect(t, path, formatted, mustFormat(t, text))
		expect(t, path+" again", mustFormat(t, formatted), formatted)
		if !slices.Equal(commentPattern.FindAllString(formatted, -1), commentPattern.FindAllString(text, -1)) {
			t.Errorf("%s: the comments changed:\n%s", path, formatted)
		}
		if !strings.HasPrefix(text, "# expect: exit 2") {
			expect(t, path+" means", meaning(mustParse(t, formatted)), meaning(mustParse(t, text)))
		}
	}
}
