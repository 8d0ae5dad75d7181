apiVersion: v2
name: gnomon
description: An NTP and NTS server on each chosen node's own network
version: 0.2.0
appVersion: 0.2.0
# The first release in which a DaemonSet's new pod may start beside the old one.
kubeVersion: ">= 1.22.0-0"
