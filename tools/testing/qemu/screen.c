// SPDX-License-Identifier: GPL-2.0
/* The monitor's screen, as a QEMU console: windows composed, converted, and decoded again. */

#include "qemu/osdep.h"
#include "ui/console.h"
#include "hdmi.h"

/* A monitor without a signal is black, at this size. */
#define IDLE_WIDTH 640
#define IDLE_HEIGHT 480

static uint32_t widen(uint32_t pixel, int shift, int bits)
{
	return extract32(pixel, shift, bits) * 255 / (BIT(bits) - 1);
}

static uint32_t read_pixel(const Window *window, const uint8_t *bytes)
{
	uint32_t pixel = ldl_le_p(bytes);

	if (window->format == WINDOW_RGB565)
		pixel = widen(pixel, 11, 5) << 16 | widen(pixel, 5, 6) << 8 | widen(pixel, 0, 5);
	else if (window->format == WINDOW_XRGB2101010)
		pixel = widen(pixel, 20, 10) << 16 | widen(pixel, 10, 10) << 8 |
			widen(pixel, 0, 10);
	return window->swap_red_blue ? bswap32(pixel) >> 8 : pixel & 0xffffff;
}

static void draw_window(Board *b, const Window *window, uint32_t *screen, int width, int height)
{
	int bytes = window_pixel_bytes(window);
	/* read_pixel() loads a whole word. */
	g_autofree uint8_t *line = g_malloc0(window->source_width * bytes + sizeof(uint32_t));

	for (int y = MAX(window->y, 0); y < MIN(window->y + window->height, height); y++) {
		int64_t row = (y - window->y) * window->source_height / window->height;

		iommu_read(b, vop_kind(b)->hdmi_port(b), window_row_address(window, row), line,
			   window->source_width * bytes);
		for (int x = MAX(window->x, 0); x < MIN(window->x + window->width, width); x++) {
			int column = (x - window->x) * window->source_width / window->width;

			screen[y * width + x] = read_pixel(window, &line[column * bytes]);
		}
	}
}

/* CTA-861-H, section 5.1: unless the infoframe says, only VIC 1 and IT formats are full range. */
static bool is_limited_range(const Signal *signal)
{
	int rgb_range = extract32(signal->avi[2], 2, 2);

	if (signal->format != FORMAT_RGB)
		return !extract32(signal->avi[4], 6, 2);
	return rgb_range ? rgb_range == 1 : signal->avi[3] > 1;
}

/* The matrix with which the monitor gets full-range RGB from what it receives. */
static void decoding_matrix(const Signal *signal, ColourMatrix matrix)
{
	bool limited = is_limited_range(signal), bt601 = signal->avi[1] >> 6 == 1;
	double gain = limited ? 255.0 / 219 : 1, black = limited ? -16 * gain : 0;
	double kr = bt601 ? 0.299 : 0.2126, kb = bt601 ? 0.114 : 0.0722, kg = 1 - kr - kb;
	double chroma = limited ? 255.0 / 224 : 1;
	double red = 2 * (1 - kr) * chroma, blue = 2 * (1 - kb) * chroma;
	ColourMatrix rgb = { { gain, 0, 0, black }, { 0, gain, 0, black }, { 0, 0, gain, black } };
	ColourMatrix ycbcr = {
		{ gain, -red * kr / kg, -blue * kb / kg,
		  black + 128 * (red * kr + blue * kb) / kg },
		{ gain, red, 0, black - 128 * red },
		{ gain, 0, blue, black - 128 * blue },
	};

	memcpy(matrix, signal->format == FORMAT_RGB ? rgb : ycbcr, sizeof(rgb));
}

static uint32_t apply(ColourMatrix matrix, uint32_t pixel)
{
	static const int shifts[] = { 8, 16, 0 };
	uint32_t result = 0;

	for (int out = 0; out < 3; out++) {
		double value = matrix[out][3] + 0.5;

		for (int in = 0; in < 3; in++)
			value += matrix[out][in] * extract32(pixel, shifts[in], 8);
		result |= (uint32_t)MAX(0, MIN(value, 255)) << shifts[out];
	}
	return result;
}

static void transmit(Board *b, const Signal *signal, uint32_t *screen, int pixels)
{
	ColourMatrix converter, decoder;
	bool converts = hdmi_video_matrix(b, converter);
	uint32_t last = ~0, shown = 0;

	/* The VOP's own conversion to YCbCr is taken to be the one that the infoframe announces. */
	if (signal->video.format != FORMAT_RGB)
		return;
	decoding_matrix(signal, decoder);
	for (int i = 0; i < pixels; i++) {
		if (screen[i] != last) {
			last = screen[i];
			shown = apply(decoder, converts ? apply(converter, last) : last);
		}
		screen[i] = shown;
	}
}

static void update_screen(void *opaque)
{
	Board *b = opaque;
	Signal signal;
	const Video *video = &signal.video;
	bool lit = signal_trace(b, &signal);
	int width = lit ? video->h.active : IDLE_WIDTH;
	int height = lit ? video->v.active << video->interlaced : IDLE_HEIGHT;
	uint32_t *screen;

	qemu_console_resize(b->console, width, height);
	screen = surface_data(qemu_console_surface(b->console));
	memset(screen, 0, sizeof(*screen) * width * height);
	if (lit) {
		for (int i = 0; i < video->windows; i++)
			draw_window(b, &video->window[i], screen, width, height);
		transmit(b, &signal, screen, width * height);
	}
	dpy_gfx_update_full(b->console);
}

static const GraphicHwOps screen_ops = { .gfx_update = update_screen };

void screen_init(Board *b)
{
	b->console = graphic_console_init(NULL, 0, &screen_ops, b);
}
