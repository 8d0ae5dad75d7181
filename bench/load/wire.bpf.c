// The XDP programs of wire.py. The yardstick is no server: it has IPv4 alone, one header for all, and a limiter that
// limits nobody. At the clients' end, the sink counts the good replies to the load.
#include <linux/bpf.h>
// The helpers' declarations need the kernel's types first.
#include <bpf/bpf_endian.h>
#include <bpf/bpf_helpers.h>

#include "wire.h"

enum { SECOND = 1000000000, YARDSTICK_LINK = 0 };

struct clock {
  __u64 monotonic_nanos, ntp;
};

#define MAP(name, kind, size, item) \
  struct {                          \
    __uint(type, kind);             \
    __uint(max_entries, size);      \
    __type(key, __u32);             \
    __type(value, item);            \
  } name SEC(".maps")
MAP(clock, BPF_MAP_TYPE_ARRAY, 1, struct clock);
MAP(clients, BPF_MAP_TYPE_ARRAY, 1 << 18, __u64);
MAP(replies, BPF_MAP_TYPE_PERCPU_ARRAY, 1, __u64);
MAP(echoes, BPF_MAP_TYPE_PERCPU_ARRAY, 1, __u64);

static __always_inline struct frame *to_port(struct xdp_md *packet, __be16 port) {
  struct frame *frame = (void *)(long)packet->data;
  if ((void *)(frame + 1) > (void *)(long)packet->data_end || frame->ethernet.h_proto != bpf_htons(ETH_P_IP)) return 0;
  return frame->ip.protocol == IPPROTO_UDP && frame->udp.dest == port ? frame : 0;
}

static __always_inline __u64 stamp(struct clock *start) {
  __u64 nanos = bpf_ktime_get_ns() - start->monotonic_nanos;
  return bpf_cpu_to_be64(start->ntp + (nanos / SECOND << 32) + (nanos % SECOND << 32) / SECOND);
}

SEC("xdp") int yardstick(struct xdp_md *packet) {
  struct frame *frame = to_port(packet, server_port(YARDSTICK_LINK));
  __u32 zero = 0;
  struct clock *start = bpf_map_lookup_elem(&clock, &zero);
  if (!frame || !start) return XDP_PASS;
  __u64 received = stamp(start);
  __u32 client = frame->ip.saddr, slot = client * 0x9E3779B97F4A7C15ull >> 46;
  __u64 *requests = bpf_map_lookup_elem(&clients, &slot);
  if (!requests || ++*requests >> 40) return XDP_DROP;

  __u8 neighbour[ETH_ALEN];
  __builtin_memcpy(neighbour, frame->ethernet.h_source, ETH_ALEN);
  __builtin_memcpy(frame->ethernet.h_source, frame->ethernet.h_dest, ETH_ALEN);
  __builtin_memcpy(frame->ethernet.h_dest, neighbour, ETH_ALEN);
  frame->ip.saddr = frame->ip.daddr, frame->ip.daddr = client;
  frame->udp.dest = frame->udp.source, frame->udp.source = server_port(YARDSTICK_LINK);
  frame->ntp[0] = bpf_cpu_to_be64(0x240300ec00000000), frame->ntp[1] = 0, frame->ntp[2] = received;
  frame->ntp[ORIGIN] = frame->ntp[TRANSMIT], frame->ntp[RECEIVE] = received, frame->ntp[TRANSMIT] = stamp(start);
  set_udp_checksum(frame);
  return XDP_TX;
}

SEC("xdp") int sink(struct xdp_md *packet) {
  struct frame *frame = to_port(packet, bpf_htons(LOAD_PORT));
  __u32 zero = 0;
  __u64 *count = bpf_map_lookup_elem(&replies, &zero);
  if (!frame || !count) return XDP_PASS;
  __u8 flags = frame->ntp[0], stratum = frame->ntp[0] >> 8;
  *count += flags == 0x24 && stratum && frame->ntp[ORIGIN] == LOAD_MARK;
  // While echoes are left, a reply becomes another client's request. That takes no system call and no socket buffer.
  __u64 *left = bpf_map_lookup_elem(&echoes, &zero);
  if (!left || !*left) return XDP_DROP;
  write_request(frame, packet->ingress_ifindex - FIRST_INTERFACE, nth_client(--*left), LOAD_MARK);
  return XDP_TX;
}

char licence[] SEC("license") = "Apache-2.0";
