package picture

import "fmt"

// doorSample is the door of the legend.
const doorSample = `<path class="door" d="M-7 0H7"/>`

// drawDoors draws each door shut, with its name beside it.
func (p *sheet) drawDoors() {
	for _, door := range p.site.Doors {
		title := fmt.Sprintf("Door %s · opens in %.3g s", door.ID, door.OpensIn)
		p.put(`<path class="door" d="M%sL%s"><title>%s</title></path>`, p.pixel(door.Line[0]), p.pixel(door.Line[1]), escape(title))
		if len(p.site.Doors) <= namedAtMost {
			x, y := p.at(door.Line[0].Lerp(door.Line[1], 0.5))
			p.labelLater(door.ID, x, y, 4)
		}
	}
}
