package flags

import (
	"errors"
	"fmt"
	"math"
	"path/filepath"
	"strconv"
	"strings"
	"time"
)

func mustBe(wanted, text string) error { return fmt.Errorf("must be %s, not %q", wanted, text) }

func store(field *string) func(string) error {
	return func(text string) error {
		if *field != "" {
			return errors.New("is given twice")
		}
		*field = text
		return nil
	}
}

func addTo(list *[]string) func(string) error {
	return func(text string) error {
		*list = append(*list, text)
		return nil
	}
}

// addOutput guards the model against a forgotten file name, as in "--csv model.ocp".
func addOutput(add func(path string)) func(string) error {
	return func(path string) error {
		if strings.EqualFold(filepath.Ext(path), ".ocp") {
			return fmt.Errorf("needs the name of a file to write, and %s is a model", path)
		}
		add(path)
		return nil
	}
}

func toggle(name, help string, field *bool) flag {
	return flag{name: name, help: help, set: func(text string) (err error) {
		if *field, err = strconv.ParseBool(text); err != nil {
			return mustBe("true or false", text)
		}
		return nil
	}}
}

func count(name, help string, most int, field *int) flag {
	return flag{name: name, value: "N", help: help, set: func(text string) (err error) {
		if *field, err = strconv.Atoi(text); err != nil || *field < 1 || *field > most {
			return mustBe(fmt.Sprintf("a whole number from 1 to %d", most), text)
		}
		return nil
	}}
}

func addAssignment(list *[]string) func(string) error {
	return func(text string) error {
		if name, _, found := strings.Cut(text, "="); !found || strings.TrimSpace(name) == "" {
			return mustBe("NAME=VALUE, with no space around the =", text)
		}
		if strings.Count(text, "=") > 1 {
			return mustBe("one NAME=VALUE, with another --set for each further name", text)
		}
		*list = append(*list, text)
		return nil
	}
}

func (c *Config) addColumn(text string) error {
	if name, heading, _ := strings.Cut(text, "="); strings.TrimSpace(name) == "" || strings.TrimSpace(heading) == "" {
		return mustBe(`NAME=HEADING, as in "price=Day-ahead price"`, text)
	}
	c.Columns = append(c.Columns, text)
	return nil
}

func (c *Config) setDecimal(text string) error {
	switch text {
	case "point", ".":
		c.Decimal = '.'
	case "comma", ",":
		c.Decimal = ','
	default:
		return mustBe("point or comma", text)
	}
	return nil
}

func (c *Config) setTimeUnit(text string) error {
	spelt := strings.Replace(text, "min", "m", 1)
	if !strings.ContainsAny(spelt, "0123456789") {
		spelt = "1" + spelt
	}
	if days, err := strconv.ParseFloat(strings.TrimSuffix(spelt, "d"), 64); err == nil && strings.HasSuffix(spelt, "d") {
		spelt = fmt.Sprintf("%fh", 24*days)
	}
	unit, err := time.ParseDuration(spelt)
	if err != nil || unit <= 0 {
		return mustBe("a time such as 1s, 15m, 1h or 1d", text)
	}
	c.TimeUnit = unit
	return nil
}

func (c *Config) setRefine(text string) (err error) {
	if c.Refine, err = strconv.ParseFloat(text, 64); err != nil || math.IsNaN(c.Refine) || math.IsInf(c.Refine, 0) || c.Refine <= 0 {
		return mustBe("a positive tolerance such as 1e-4", text)
	}
	return nil
}

func (c *Config) setShard(text string) error {
	before, after, _ := strings.Cut(text, "/")
	shard, badShard := strconv.Atoi(before)
	shards, badShards := strconv.Atoi(after)
	if badShard != nil || badShards != nil || shards < 1 || shard < 0 || shard > shards {
		return mustBe("I/N such as 3/8, with I from 1 to N or from 0 to N - 1", text)
	}
	c.Shard, c.Shards = shard, shards
	return nil
}
