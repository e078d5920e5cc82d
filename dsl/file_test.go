package dsl

import (
	"fmt"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
)

// cases returns the text of each model among the cases, by its path.
func cases(t testing.TB) map[string]string {
	t.Helper()
	paths, err := filepath.Glob("../testdata/cases/*/*.ocp")
	if err != nil || len(paths) == 0 {
		t.Fatalf("no cases: %v", err)
	}
	texts := map[string]string{}
	for _, path := range paths {
		texts[path] = string(readFile(t, path))
	}
	return texts
}

func TestCases(t *testing.T) {
	modelError := regexp.MustCompile(`^# expect: exit 2, line (\d+), (.*)`)
	for path, text := range cases(t) {
		expected := modelError.FindStringSubmatch(text)
		list := diagnose(t, text)
		if expected == nil {
			expect(t, path, list, nil)
			continue
		}
		if len(list) != 1 || list[0].isWarning || fmt.Sprint(list[0].Line) != expected[1] {
			t.Fatalf("%s: got %v, want one error on line %s", path, list, expected[1])
		}
		for word := range strings.SplitSeq(expected[2], ", ") {
			if !strings.Contains(list[0].Cause+list[0].Fix, strings.Trim(word, `"`)) {
				t.Errorf("%s: the message lacks %s:\n%s", path, word, list[0])
			}
		}
	}
}

func TestEncodingsAndLineEndings(t *testing.T) {
	const clean = "# Café, 20 °C\ntime t in [0, 1] steps 10\nstate é\ncontrol u\né’ = 2×u·é²\né(0) = 1\nminimize integral(u^2)\n"
	want := meaning(mustParse(t, clean))
	for name, e := range map[string]encoding.Encoding{
		"UTF-8": unicode.UTF8, "UTF-8 with a mark": unicode.UTF8BOM, "Windows-1252": charmap.Windows1252,
		"UTF-16LE": unicode.UTF16(unicode.LittleEndian, unicode.UseBOM), "UTF-16BE": unicode.UTF16(unicode.BigEndian, unicode.UseBOM),
		"bare UTF-16LE": unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM), "bare UTF-16BE": unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM),
		"UTF-32LE": utf32.UTF32(utf32.LittleEndian, utf32.UseBOM), "UTF-32BE": utf32.UTF32(utf32.BigEndian, utf32.UseBOM),
	} {
		for _, text := range []string{
			clean, strings.TrimSpace(clean), strings.ReplaceAll(clean, "\n", "\r\n"), strings.ReplaceAll(clean, "\n", "\r"),
			strings.ReplaceAll(clean, "\n", " \t\n\t"),
		} {
			encoded, err := e.NewEncoder().String(text)
			if err != nil {
				t.Fatal(err)
			}
			p := mustParse(t, encoded)
			expect(t, name, []any{meaning(p), p.Doc, p.States[0].Name, p.ObjectiveLine}, []any{want, "Café, 20 °C", "é", 7})
		}
	}
}

func TestNamesIgnoreTypesetting(t *testing.T) {
	p := mustParse(t, complete("param e\u0301, µ, q₁\nx' = \u00e9*μ*q1*u"))
	expect(t, "names", []string{p.Params[0].Name, p.Params[1].Name, p.Params[2].Name}, []string{"\u00e9", "μ", "q1"})
}

func TestModelIsNamedAfterItsFile(t *testing.T) {
	p, _, err := Parse(filepath.Join("my models", "2nd modèle-v1.2.ocp"), []byte(standardModel))
	if err != nil {
		t.Fatal(err)
	}
	expect(t, "name and file", []string{p.Name, p.File}, []string{"2nd modèle-v1.2", "2nd modèle-v1.2.ocp"})
}

func TestListing(t *testing.T) {
	long := strings.Repeat("u + ", 50)
	for snippet, want := range map[string]string{
		"\tx' =\tu + speed": `m.ocp:1:11: speed is not declared
    x' = u + speed
             ^~~~~
    declare it with state, control, param, const, data or let`,
		"let 速さ = 2θ\nu <= [1,\n 2] + [1, 2, 3]": `m.ocp:1:11: an operator is missing between 2 and θ
    let 速さ = 2θ
                ^
    to multiply, write 2*θ
m.ocp:2:6: the sizes differ: [1, 2] is a vector of 2, and [1, 2, 3] is a vector of 3
    u <= [1,
         ^~~`,
		"x' = " + long + "* " + long + "1": "m.ocp:1:204: a value is missing after +\n    ...+ " + long[:38] + "+ * " + long[:76] + "...\n" + strings.Repeat(" ", 47) + "^",
		"x' = u \x1b[2J": "m.ocp:1:8: the character U+001B is not part of the language\n    x' = u \ufffd[2J\n           ^\n" +
			"    remove it, and check that the file is plain text",
		"PK\x03\x04\x00\x00": "m.ocp: this is not a text file; save the model as plain text",
	} {
		_, _, err := Parse("m.ocp", []byte(complete(snippet)))
		expect(t, "listing", fmt.Sprint(err), want)
	}

	_, _, err := Parse("m.ocp", []byte(strings.Repeat("2x\n", 100)))
	if text := fmt.Sprint(err); strings.Count(text, "is missing") != 20 || !strings.HasSuffix(text, "\nm.ocp: stopped after 20 errors") {
		t.Errorf("a file of 100 errors gives\n%s", text)
	}

	expect(t, "warning", diagnose(t, complete("const g = 1"))[0].String(),
		"model.ocp:1:7: warning: g is never used\n    const g = 1\n          ^\n    use it or remove it")
}
