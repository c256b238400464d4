package svg

import (
	"math"
	"slices"
	"strconv"
)

// Histogram is a distribution of angles.
type Histogram struct {
	Title, Subtitle string
	From, Width     float64 // the lower edge of the first bin and the width of each, in degrees
	Counts          []int
	Marker          *float64 // an angle to point out
}

// The page of a histogram, and the edges of its plot.
const (
	chartWidth, chartHeight = 720, 380
	plotLeft, plotRight     = 64, 696
	plotTop, plotBottom     = 72, 324
)

// Append appends an SVG document that shows h, which must have a bin, as bars.
func (h *Histogram) Append(dst []byte) []byte {
	c := &canvas{out: dst}
	c.printf(`<svg xmlns="http://www.w3.org/2000/svg" width="%" height="%" viewBox="0 0 % %" font-family="Helvetica, Arial, sans-serif" role="img">`+"\n<title>",
		chartWidth, chartHeight, chartWidth, chartHeight)
	c.escaped(h.Title)
	c.printf("</title>\n"+`<rect width="%" height="%" fill="#fff"/>`+"\n", chartWidth, chartHeight)
	c.text(shortened(h.Title, 16, plotRight-plotLeft), complex(plotLeft, 26), font{size: 16, colour: "#111"})
	c.text(shortened(h.Subtitle, 12, plotRight-plotLeft), complex(plotLeft, 46), font{size: 12, colour: "#555"})

	step := tickStep(max(1, float64(slices.Max(h.Counts))/5))
	top := step * max(1, math.Ceil(float64(slices.Max(h.Counts))/step))
	y := func(count float64) float64 { return plotBottom - count/top*(plotBottom-plotTop) }
	for count := 0.0; count <= top; count += step {
		c.printf(`<path d="M% %H%" stroke="#ddd"/>`+"\n", plotLeft, y(count), plotRight)
		c.text(strconv.Itoa(int(count)), complex(plotLeft-8, y(count)+4), font{size: 12, colour: "#555", anchor: "end"})
	}
	for i, count := range h.Counts {
		if from := h.From + float64(i)*h.Width; count > 0 {
			width := h.x(from+h.Width) - h.x(from)
			c.printf(`<rect x="%" y="%" width="%" height="%" fill="#3b6ea5"><title>%° to %°: %</title></rect>`+"\n",
				h.x(from)+width*0.04, y(float64(count)), width*0.92, plotBottom-y(float64(count)), from, from+h.Width, float64(count))
		}
	}
	h.drawAngles(c)
	c.raw("</svg>\n")
	return c.out
}

func (h *Histogram) span() float64 { return h.Width * float64(len(h.Counts)) }

func (h *Histogram) x(angle float64) float64 {
	return plotLeft + (angle-h.From)/h.span()*(plotRight-plotLeft)
}

// drawAngles draws the axis of angles and the marker.
func (h *Histogram) drawAngles(c *canvas) {
	c.printf(`<path d="M% %H%" stroke="#333"/>`+"\n", plotLeft, plotBottom, plotRight)
	for angle := 30 * math.Ceil(h.From/30); angle <= h.From+h.span(); angle += 30 {
		c.printf(`<path d="M% %v5" stroke="#333"/>`+"\n", h.x(angle), plotBottom)
		c.text(strconv.Itoa(int(angle)), complex(h.x(angle), plotBottom+20), font{size: 12, colour: "#333", anchor: "middle"})
	}
	c.text("torsion, degrees", complex((plotLeft+plotRight)/2, plotBottom+42), font{size: 12, colour: "#555", anchor: "middle"})
	if h.Marker == nil {
		return
	}
	at := *h.Marker
	if at < h.From {
		at += 360
	}
	c.printf(`<path d="M% %V%" stroke="#c0392b" stroke-width="2" stroke-dasharray="5 3"/>`+"\n", h.x(at), plotTop, plotBottom)
	c.text(strconv.FormatFloat(*h.Marker, 'f', 0, 64)+"°", complex(h.x(at), plotTop-6), font{size: 12, colour: "#c0392b", anchor: "middle"})
}
