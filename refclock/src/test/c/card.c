/*
 * A preloaded stand-in for a network card that stamps a pulse on one of its pins. Every number and layout comes from
 * the kernel's own headers. Any plain file is such a card, and the pin that is set up chooses how it behaves.
 *
 * The card's clock starts near 1970 and runs 40 ppm fast. The pulse rises 300 ms into each second of
 * CLOCK_MONOTONIC_RAW and falls 100 ms later. Stamps reach the reader through a pipe that replaces its descriptor.
 */
#define _GNU_SOURCE
#include <dlfcn.h>
#include <errno.h>
#include <fcntl.h>
#include <linux/ptp_clock.h>
#include <pthread.h>
#include <stdarg.h>
#include <string.h>
#include <sys/ioctl.h>
#include <time.h>
#include <unistd.h>

#define MILLI 1000000LL
#define SECOND 1000000000LL
#define RISE_AT (300 * MILLI)
#define WIDTH (100 * MILLI)
#define DESCRIPTORS 1024

enum {
  POLLED,        /* As bcm-phy-ptp: one edge, handed over up to 250 ms late. */
  BOTH_EDGES,    /* As igb: it refuses a strict request for one edge. */
  SECRETLY_BOTH, /* As an older igb: it stamps both edges whatever is asked. It also loses and repeats stamps. */
  STEPPED,       /* Something steps the clock every few seconds, by much or by little. */
  STANDING_STILL,
  HOST_PULSE, /* The pulse follows the host's clock, as a simulated receiver's sentences do. */
  IN_USE,     /* It is another program's input, on channel 0. */
  RESET,      /* As igb when its interface is restarted: the pin is off until it is enabled again. */
  PINS
};

static struct card {
  int pin;
  unsigned channel;
  int pipe;
  _Atomic int is_off;
} cards[DESCRIPTORS];

static long long now(clockid_t clock) {
  struct timespec time;
  clock_gettime(clock, &time);
  return time.tv_sec * SECOND + time.tv_nsec;
}

static clockid_t base_clock(const struct card *card) {
  return card->pin == HOST_PULSE ? CLOCK_REALTIME : CLOCK_MONOTONIC_RAW;
}

static int refuses_one_edge(const struct card *card) { return card->pin == BOTH_EDGES || card->pin == RESET; }

static struct ptp_clock_time ptp_time(long long nanos) {
  return (struct ptp_clock_time){.sec = nanos / SECOND, .nsec = nanos % SECOND};
}

static long long card_time(const struct card *card, long long base) {
  static const long long steps[] = {0, 37 * SECOND, 37 * SECOND + 300000, 36 * SECOND + 750 * MILLI};
  if (card->pin == STANDING_STILL) return SECOND;
  return base + base / 25000 + (card->pin == STEPPED ? steps[base / (5100 * MILLI) % 4] : 0);
}

static void send_at(const struct card *card, long long when, long long edge, unsigned channel) {
  long long wait = when - now(base_clock(card));
  if (wait > 0) usleep(wait / 1000 + 100);
  struct ptp_extts_event event = {.t = ptp_time(card_time(card, edge)), .index = channel};
  if (!card->is_off && write(card->pipe, &event, sizeof event) < 0) pthread_exit(NULL);
}

static void *pulse(void *argument) {
  struct card *card = argument;
  long long first = now(base_clock(card)) / SECOND + 1;
  for (long long second = first;; second++) {
    if (card->pin == RESET && second == first + 2) card->is_off = 1;
    long long rise = second * SECOND + RISE_AT;
    int is_faulty = card->pin == SECRETLY_BOTH;
    send_at(card, rise - WIDTH, rise - WIDTH, 0);
    if (!is_faulty || second % 7) {
      send_at(card, rise + (card->pin == POLLED ? second % 6 * 50 * MILLI : 0), rise, card->channel);
    }
    if (is_faulty && second % 3 == 0) send_at(card, rise, rise, card->channel);
    if (refuses_one_edge(card) || (is_faulty && second % 5)) send_at(card, rise + WIDTH, rise + WIDTH, card->channel);
  }
  return NULL;
}

static int fail(int error) {
  errno = error;
  return -1;
}

static int enable(int descriptor, const struct ptp_extts_request *request, int is_strict) {
  struct card *card = &cards[descriptor];
  int edges = request->flags & PTP_EXTTS_EDGES, ends[2];
  if (request->rsv[0] || request->rsv[1] || request->flags & ~PTP_EXTTS_VALID_FLAGS || !edges) return fail(EINVAL);
  if (!(request->flags & PTP_ENABLE_FEATURE) || request->index != card->channel) return fail(EBUSY);
  if (is_strict && card->pin == SECRETLY_BOTH) return fail(ENOTTY);
  if (is_strict && refuses_one_edge(card) && edges != PTP_EXTTS_EDGES) return fail(EOPNOTSUPP);
  card->is_off = 0;
  if (card->pipe) return 0;
  if (pipe2(ends, O_CLOEXEC) || dup2(ends[0], descriptor) < 0) return -1;
  card->pipe = ends[1];
  pthread_t thread;
  return pthread_create(&thread, NULL, pulse, card) ? fail(ENOMEM) : 0;
}

static int read_clock(const struct card *card, struct ptp_sys_offset_extended *readings) {
  for (unsigned i = 0; i < readings->n_samples; i++) {
    readings->ts[i][0] = ptp_time(now(CLOCK_REALTIME));
    readings->ts[i][1] = ptp_time(card_time(card, now(base_clock(card))));
    readings->ts[i][2] = ptp_time(now(CLOCK_REALTIME));
  }
  return 0;
}

int ioctl(int descriptor, unsigned long request, ...) {
  va_list arguments;
  va_start(arguments, request);
  void *argument = va_arg(arguments, void *);
  va_end(arguments);
  struct card *card = &cards[(unsigned)descriptor % DESCRIPTORS];
  struct ptp_pin_desc *pin = argument;
  switch (request) {
    case PTP_CLOCK_GETCAPS:
      *(struct ptp_clock_caps *)argument = (struct ptp_clock_caps){.n_ext_ts = 2, .n_pins = PINS};
      return 0;
    case PTP_PIN_GETFUNC:
      pin->func = pin->index == IN_USE ? PTP_PF_EXTTS : PTP_PF_NONE;
      pin->chan = 0;
      strcpy(pin->name, pin->index == POLLED ? "SYNC_OUT" : "SDP");
      return 0;
    case PTP_PIN_SETFUNC:
      if (pin->func != PTP_PF_EXTTS || pin->chan != 1) return fail(EINVAL);
      *card = (struct card){.pin = pin->index, .channel = pin->chan};
      return 0;
    case PTP_EXTTS_REQUEST:
    case PTP_EXTTS_REQUEST2:
      return enable(descriptor, argument, request == PTP_EXTTS_REQUEST2);
    case PTP_SYS_OFFSET_EXTENDED:
      if (card->pipe) return read_clock(card, argument);
      break;
    case PTP_SYS_OFFSET_PRECISE:
      if (card->pipe) return fail(EOPNOTSUPP);
      break;
  }
  return ((int (*)(int, unsigned long, ...))dlsym(RTLD_NEXT, "ioctl"))(descriptor, request, argument);
}
