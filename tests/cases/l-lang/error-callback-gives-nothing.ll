map (fun (x) { }, [1]); // runtime error
