"""`fringetv live`: capture, demodulation, recording and a view in the browser, each at its own pace."""
