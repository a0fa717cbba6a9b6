fun f (x) { abs x + 1 } f [1]; // runtime error
