"""The encodings, decoders and objectives of the 2017 review."""
