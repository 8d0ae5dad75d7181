// The requests of wire.py's load. Link N has its server at 10.77.N.1, on port 14000 + 10 N, and its clients in the /12
// from 10.(80 + 16 N).
#pragma once

#include <bpf/bpf_endian.h>
#include <linux/if_ether.h>
#include <linux/in.h>
#include <linux/ip.h>
#include <linux/udp.h>

enum { LOAD_PORT = 40000, CLIENTS = 1000000, FIRST_INTERFACE = 100 };
enum { ORIGIN = 3, RECEIVE = 4, TRANSMIT = 5 };

// The transmit timestamp of the requests whose replies count.
#define LOAD_MARK 0x7777777777777777

#define INLINE static inline __attribute__((always_inline))

struct frame {
  struct ethhdr ethernet;
  struct iphdr ip;
  struct udphdr udp;
  __u64 ntp[6];
} __attribute__((packed, aligned(2)));

INLINE __u32 server_address(__u32 link) { return bpf_htonl(0x0a4d0001 + (link << 8)); }

INLINE __u16 server_port(__u32 link) { return bpf_htons(14000 + 10 * link); }

INLINE __u32 nth_client(__u64 number) { return number * 2654435761u % CLIENTS; }

INLINE __u16 checksum(__u64 sum, const struct frame *frame, int offset, int length) {
  const __u32 *words = (const void *)frame + offset;
#pragma GCC unroll 14
  for (int word = 0; word < length / 4; word++) sum += words[word];
  for (int fold = 0; fold < 4; fold++) sum = (sum & 0xffff) + (sum >> 16);
  return ~sum;
}

INLINE void set_udp_checksum(struct frame *frame) {
  frame->udp.check = 0;
  __u64 pseudo_header = (__u64)frame->ip.saddr + frame->ip.daddr + bpf_htons(IPPROTO_UDP) + frame->udp.len;
  frame->udp.check = checksum(pseudo_header, frame, __builtin_offsetof(struct frame, udp), 56) ?: 0xffff;
}

INLINE void write_request(struct frame *frame, __u32 link, __u32 client, __u64 mark) {
  __builtin_memset(frame, 0, sizeof *frame);
  frame->ethernet.h_dest[0] = frame->ethernet.h_source[0] = 2;
  frame->ethernet.h_dest[5] = 1, frame->ethernet.h_source[5] = 2;
  frame->ethernet.h_proto = bpf_htons(ETH_P_IP);
  frame->ip.version = 4, frame->ip.ihl = 5, frame->ip.ttl = 64, frame->ip.protocol = IPPROTO_UDP;
  frame->ip.tot_len = bpf_htons(76), frame->ip.frag_off = bpf_htons(0x4000);
  frame->ip.saddr = bpf_htonl(0x0a500000 + (link << 20) + client), frame->ip.daddr = server_address(link);
  frame->ip.check = checksum(0, frame, __builtin_offsetof(struct frame, ip), sizeof frame->ip);
  frame->udp.source = bpf_htons(LOAD_PORT), frame->udp.dest = server_port(link), frame->udp.len = bpf_htons(56);
  frame->ntp[0] = 0x23, frame->ntp[TRANSMIT] = mark;
  set_udp_checksum(frame);
}
