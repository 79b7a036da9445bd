"""Cost and bound against time, as small SVG panels."""
import math

WIDTH, HEIGHT, LEFT, TOP, COLUMNS = 230, 130, 44, 28, 3
LOWEST, HIGHEST, FIRST_SECOND = -6, 9, 0.01


def panel(name, run, best, limit):
    def x(seconds):
        return WIDTH * math.log(max(seconds, FIRST_SECOND) / FIRST_SECOND) / math.log(limit / FIRST_SECOND)

    def y(value):
        return HEIGHT * (HIGHEST - min(max(100 * (value / best - 1), LOWEST), HIGHEST)) / (HIGHEST - LOWEST)
    parts = [f'<text y="-8" font-weight="bold" fill="#17233b">{name}</text>']
    for percent in range(LOWEST, HIGHEST + 1, 3):
        height = y(best * (1 + percent / 100))
        parts.append(f'<path d="M0 {height:.0f}H{WIDTH}" stroke="{"#e2e7ef" if percent else "#17233b"}"/>'
                     f'<text x="-5" y="{height + 4:.0f}" text-anchor="end">{percent:+}%</text>')
    parts += [f'<text x="{x(seconds):.0f}" y="{HEIGHT + 15}" text-anchor="middle">{seconds} s</text>' for seconds in (0.01, 0.1, 1, 10)]
    for column, colour in ((1, "#176ebe"), (2, "#d98a00")):
        steps = dict.fromkeys(f"H{x(row[0]):.0f}V{y(row[column]):.0f}" for row in run.trace)
        parts.append(f'<path d="M{x(run.trace[0][0]):.0f} {y(run.trace[0][column]):.0f}{"".join(steps)}H{x(run.seconds):.0f}" '
                     f'fill="none" stroke="{colour}" stroke-width="2"/>')
    return "".join(parts)


def draw(panels):
    width, height = WIDTH + LEFT + 20, HEIGHT + TOP + 26
    groups = [f'<g transform="translate({LEFT + i % COLUMNS * width} {24 + TOP + i // COLUMNS * height})">{panel(*arguments)}</g>'
              for i, arguments in enumerate(panels)]
    return (f'<svg xmlns="http://www.w3.org/2000/svg" width="{COLUMNS * width}" height="{24 + math.ceil(len(groups) / COLUMNS) * height}" '
            'font-family="sans-serif" font-size="11" fill="#5d6a82"><rect width="100%" height="100%" fill="#fff"/>\n'
            f'<text x="{LEFT}" y="16" font-size="13"><tspan fill="#176ebe">Cost</tspan> and <tspan fill="#d98a00">proven bound</tspan>'
            ' against the best value known before</text>\n' + "\n".join(groups) + "\n</svg>\n")
