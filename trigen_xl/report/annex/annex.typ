// The annex's look. All of its text comes from annex.json as strings, which Typst never reads as markup.
#let annex = json("annex.json")
#let navy = rgb("#1F4E79")
#let grey = rgb("#5F6B76")
#let rule = rgb("#D5DBE1")
#let pale = rgb("#EEF3F8")
#let (verdict-ink, verdict-fill) = if annex.check_failed { (rgb("#B3261E"), rgb("#FBEAE8")) } else { (navy, pale) }
#let text-width = 168mm

#set document(title: annex.title, author: annex.author)
#set text(
  font: "Libertinus Serif",
  size: 10.5pt,
  lang: annex.language,
  fill: rgb("#1A1A1A"),
  hyphenate: false,
  ligatures: false,
)
#set par(leading: 0.6em, spacing: 1.05em)
#set list(marker: text(navy)[•], indent: 1pt, body-indent: 6pt, spacing: 0.7em)
#show heading: it => block(
  above: 24pt,
  below: 11pt,
  sticky: true,
  width: 100%,
  inset: (bottom: 5pt),
  stroke: (bottom: 0.5pt + rule),
  {
    set text(15pt, navy, weight: "semibold")
    let mark = numbering(it.numbering, 0)
    box(width: if mark.len() > 2 { 32mm } else { 9mm }, mark)
    it.body
  },
)
#set figure(gap: 6pt)
#set figure.caption(position: top)
#show figure: set block(above: 15pt, below: 15pt)
#show figure.caption: it => block(width: 100%, above: 0pt, below: 0pt, sticky: true, {
  set align(left)
  set text(9.5pt)
  text(navy, weight: "bold")[#it.supplement #context it.counter.display(it.numbering)]
  h(0.7em)
  it.body
})
// A word too long for any column may break anywhere.
#show regex("[^\s\u{00a0}]{32,}"): it => it.text.clusters().map(box).join()

#let clipped(words, most) = {
  let letters = words.replace("\n", " ").clusters()
  if letters.len() > most { letters.slice(0, most - 1).join() + "…" } else { letters.join() }
}

// Each column gets its longest word. What is left goes to whole cells, then to whole heads, then to the narrow columns.
// The type shrinks a little if that keeps every cell on one line, and as far as it must to keep every word whole.
// Returns the widths, and the factor on the type and the gaps.
#let fitted(columns, size, gaps, all-strong) = {
  let widest(texts, strong) = calc.max(..texts.map(one => {
    measure(text(size, weight: if strong { "semibold" } else { "regular" }, one)).width
  }))
  let padded(widths) = widths.zip(gaps).map(((width, gap)) => width + gap.left + gap.right + 0.4pt)
  let words = padded(columns.map(column => calc.min(widest(column.words, true), 0.25 * text-width)))
  let lines = padded(columns.map(column => widest(column.lines, column.strong or all-strong)))
  let heads = padded(columns.map(column => widest((column.head, column.unit), true)))
  let at-most(share) = words.zip(lines).map(((word, line)) => calc.max(word, calc.min(line, share * text-width)))
  for (widths, smallest) in ((at-most(1), 0.88), (at-most(0.15), 0)) {
    let factor = text-width / widths.sum()
    if smallest < factor and factor < 1 { return (widths.map(width => width * factor), factor) }
  }
  // Beside a column of units, the figures stay close and the labels take the rest.
  let has-units = columns.any(column => column.faint) or columns.len() == 2
  let even = columns.map(column => if column.faint { 0pt } else if has-units { 22mm } else {
    text-width / columns.len()
  })
  let widths = at-most(0.15)
  for wishes in (at-most(0.25), lines, even.map(width => calc.min(width, 20mm)), heads, even) {
    let lacking = widths.zip(wishes).map(((width, wish)) => calc.max(wish - width, 0pt))
    let share = if lacking.sum() > 0pt { calc.min(1, (text-width - widths.sum()) / lacking.sum()) } else { 0 }
    widths = widths.zip(lacking).map(((width, lack)) => width + share * lack)
  }
  let roomy = if columns.len() == 2 and columns.last().align == "left" { 1 } else { 0 }
  widths.at(roomy) += text-width - widths.sum()
  (widths, 1)
}

#let one-table(item, columns) = context {
  let is-grid = item.across != none
  let (size, gap) = if columns.len() > 9 { (8.3pt, 2.5pt) } else { (9pt, 4pt) }
  let follows-figures(at) = (
    at > 0 and columns.at(at).align == "left" and columns.at(at - 1).align == "right" and not columns.at(at).faint
  )
  let gaps = range(columns.len()).map(at => (left: gap + if follows-figures(at) { 7pt } else { 0pt }, right: gap))
  let (widths, factor) = fitted(columns, size, gaps, item.signed or item.total or item.strong_rows != ())
  let count = columns.first().cells.len()
  let side(column) = if column.align == "left" { left } else { right }
  let head(column, ..more) = table.cell(..more, align: side(column) + bottom, fill: pale, stroke: none, {
    text(navy, weight: "semibold", column.head)
    if column.unit != "" { linebreak() + text(grey, column.unit) }
  })
  let cell(column, row) = {
    let words = column.cells.at(row)
    let fill = column.fills.at(row, default: none)
    let is-loss = item.signed and fill != none and words.starts-with("−")
    let is-total = item.total and row == count - 1
    let strong = column.strong or is-total or row in item.strong_rows or (item.signed and fill != none and not is-loss)
    table.cell(
      align: side(column),
      fill: if fill != none { rgb(fill) },
      text(
        weight: if strong and not column.faint { "semibold" } else { "regular" },
        style: if is-loss { "italic" } else { "normal" },
        ..if column.faint { (fill: grey) },
        words,
      ),
    )
  }
  let span((_, kind, words)) = if kind == "heading" {
    table.header(level: 2, repeat: false, table.cell(
      colspan: columns.len(),
      align: left,
      inset: (x: gap, top: 9pt, bottom: 3.4pt),
      stroke: (bottom: 0.5pt + navy),
      text(navy, weight: "bold", words),
    ))
  } else {
    table.cell(colspan: columns.len(), align: left, breakable: false, text(0.92em, grey, words))
  }
  set text(size * factor, number-width: "tabular")
  set par(leading: 0.45em)
  set table.cell(breakable: false)
  table(
    columns: widths,
    inset: (x, _) => (
      left: gaps.at(x).left * factor,
      right: gaps.at(x).right * factor,
      y: if is-grid { 2.9pt } else { 3.4pt },
    ),
    stroke: (_, _) => (bottom: if is-grid { 0.5pt + white } else { 0.3pt + rule }),
    table.header(
      table.hline(stroke: 0.7pt + navy),
      ..if is-grid {
        (
          head(columns.first(), rowspan: 2),
          table.cell(colspan: columns.len() - 1, align: center, fill: pale, text(
            navy,
            weight: "semibold",
            item.across,
          )),
        )
        columns.slice(1).map(head)
      } else { columns.map(head) },
    ),
    ..for row in range(count + 1) {
      item.spans.filter(one => one.first() == row).map(span)
      if item.total and row == count - 1 { (table.hline(stroke: 0.5pt + navy),) }
      if row < count { columns.map(column => cell(column, row)) }
    },
    table.hline(stroke: 0.7pt + navy),
  )
}

#let table-figure(item) = {
  let rows = item.parts.len() * item.parts.first().first().cells.len() + item.spans.len()
  show figure: set block(breakable: rows > 27)
  figure(
    item.parts.map(columns => block(above: 0pt, below: 8pt, one-table(item, columns))).join(),
    caption: item.caption,
    kind: table,
    supplement: annex.table,
  )
}

#let pictures(item) = {
  let figures = item.pictures.map(one => figure(
    image(bytes(one.svg), format: "svg", width: 100%, alt: one.caption),
    caption: one.caption,
    supplement: annex.figure,
  ))
  if not item.half { return figures.join() }
  block(above: 15pt, below: 15pt, breakable: false, grid(columns: (
      1fr,
      1fr,
    ), column-gutter: 6mm, align: bottom, ..figures))
}

#let tile((label, value, unit, unit-first)) = block(width: 100%, inset: (top: 6pt), stroke: (top: 1.2pt + navy), layout(
  room => {
    let halves = (text(18pt, navy, weight: "semibold", value), text(10.5pt, grey, unit))
    let number = if unit-first and unit != "" { halves.rev() } else { halves }.join(h(3pt))
    text(9.5pt, grey, label)
    block(above: 8pt, height: 13pt, align(bottom, scale(
      calc.min(1, room.width / measure(number).width) * 100%,
      reflow: true,
      box(width: measure(number).width + 1pt, number),
    )))
  },
))

#let setters = (
  prose: item => par(justify: item.key != "reference", item.lines.join()),
  topic: item => par(justify: true, text(navy, weight: "bold", item.title + ".") + h(0.6em) + item.lines.join()),
  verdict: item => block(
    width: 100%,
    fill: verdict-fill,
    stroke: (left: 2.5pt + verdict-ink),
    inset: (x: 11pt, y: 10pt),
    breakable: false,
    text(11pt, item.lines.map(par).join()),
  ),
  notes: item => block(above: 14pt, below: 14pt, {
    if item.title != "" { block(sticky: true, below: 8pt, text(navy, weight: "bold", item.title)) }
    text(10pt, list(..item.lines))
  }),
  sources: item => block(above: 0pt, below: 14pt, text(
    9pt,
    grid(columns: 2, column-gutter: 6pt, row-gutter: 6pt, ..item.lines.flatten()),
  )),
  pointer: item => block(above: 8pt, text(9pt, grey, item.lines.join())),
  tiles: item => block(above: 16pt, below: 20pt, grid(columns: (1fr,)
      * item.tiles.len(), column-gutter: 5mm, ..item.tiles.map(tile))),
  table: table-figure,
  pictures: pictures,
)

#let side-margin = (if annex.paper == "a4" { 210mm } else { 8.5in } - text-width) / 2
#set page(paper: annex.paper, margin: (x: side-margin, top: 24mm, bottom: 22mm))

#page(background: place(left + top, rect(width: 7mm, height: 100%, fill: navy)), {
  if annex.has_logo {
    box(width: 65mm, height: 26mm, context {
      let logo(..size) = image(read("logo", encoding: none), ..size)
      let natural = measure(logo())
      if natural.width / natural.height > 65 / 26 { logo(width: 65mm) } else { logo(height: 26mm) }
    })
  }
  v(1fr)
  text(13pt, grey, tracking: 0.6pt, smallcaps(annex.subtitle))
  block(above: 16pt, below: 22pt, text(
    if annex.title.len() > 120 { 18pt } else { 29pt },
    navy,
    weight: "semibold",
    par(leading: 0.5em, annex.title),
  ))
  line(length: 30mm, stroke: 1.5pt + rgb("#E69F00"))
  v(14pt)
  grid(columns: (24mm, 1fr), row-gutter: 11pt, ..annex
      .facts
      .map(((label, value)) => (text(12pt, grey, label), text(12pt, value)))
      .flatten())
  v(1fr)
  text(navy, weight: "bold", annex.contents)
  v(2pt)
  context {
    let entry((one, chapter)) = link(one.location(), text(10pt, {
      box(width: if chapter.is_appendix { 22mm } else { 6mm }, text(grey, chapter.label))
      one.body + box(width: 1fr, inset: (x: 3pt), repeat(text(grey)[.], gap: 0.3em)) + str(one.location().page())
    }))
    let chapters = query(heading).zip(annex.chapters)
    let halves = (false, true).map(side => chapters.filter(one => one.last().is_appendix == side).map(entry))
    grid(columns: (1fr, 1fr), column-gutter: 12mm, ..halves.map(half => stack(spacing: 7.5pt, ..half)))
  }
  v(12mm)
  text(8.5pt, grey, annex.identity)
})

#set page(
  header: text(8.5pt, grey, clipped(annex.title, 75) + h(1fr) + clipped(annex.client, 45)),
  footer: context text(8.5pt, grey)[#annex.identity #h(1fr) #annex.page #counter(page).display("1 / 1", both: true)],
)
#for chapter in annex.chapters {
  if chapter.new_page { pagebreak(weak: true) }
  heading(numbering: (..) => chapter.label, chapter.title)
  for (at, item) in chapter.blocks.enumerate() {
    let content = setters.at(item.kind)(item)
    let leads = item.kind in ("prose", "verdict") and item.key not in ("own", "reference") and at + 1 < chapter.blocks.len()
    let is-last = item.kind == "pictures" and chapter.blocks.at(at + 1, default: item).kind == "pointer"
    if is-last { block(sticky: true, above: 15pt, content) } else if leads { block(sticky: true, content) } else { content }
  }
}
