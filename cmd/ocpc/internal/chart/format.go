package chart

import (
	"bytes"
	"fmt"
	"image/color"
	"path/filepath"
	"regexp"
	"strings"

	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
	"gonum.org/v1/plot/vg/vgimg"
	"gonum.org/v1/plot/vg/vgpdf"
	"gonum.org/v1/plot/vg/vgsvg"
)

// Format is a kind of picture file.
type Format string

// The formats.
const (
	SVG Format = ".svg"
	PNG Format = ".png"
	PDF Format = ".pdf"
)

// FormatOf returns the format that a file's extension asks for.
func FormatOf(path string) (Format, error) {
	switch format := Format(strings.ToLower(filepath.Ext(path))); format {
	case SVG, PNG, PDF:
		return format, nil
	}
	return "", fmt.Errorf("a plot's file must end in .svg, .png or .pdf, and %q does not", path)
}

var svgFontFamily = regexp.MustCompile(`style="font-family:[^;]*;`)

func (f Format) render(width, height vg.Length, paint func(draw.Canvas)) ([]byte, error) {
	var canvas vg.CanvasWriterTo
	switch f {
	case SVG:
		canvas = vgsvg.New(width, height)
	case PNG:
		canvas = vgimg.PngCanvas{Canvas: vgimg.NewWith(vgimg.UseWH(width, height), vgimg.UseDPI(144))}
	case PDF:
		canvas = outlinedPDF{vgpdf.New(width, height)}
	}
	page := draw.New(canvas)
	page.SetColor(color.White)
	page.Fill(page.Path())
	paint(page)
	var file bytes.Buffer
	if _, err := canvas.WriteTo(&file); err != nil {
		return nil, err
	}
	if f == SVG {
		// The reader may lack the font. These have the same widths.
		return svgFontFamily.ReplaceAll(file.Bytes(), []byte(`style="font-family:Liberation Sans,Arial,Helvetica,sans-serif;`)), nil
	}
	return file.Bytes(), nil
}
