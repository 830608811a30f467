# ALE over TCP, with packets lost, delayed and repeated in both directions.
format: atolab-peer
version: 1
transport: tcp
seed: 7
faults: {loss: 5 %, delay: 300 ms, jitter: 500 ms, duplication: 2 %}
