len [1];
print _reg_out; // runtime error
