// Put in front of each script. A widget may be rendered a moment before its neighbours are.
// This runs `start` on the first thing that `find` gives, and returns what ends the wait.
function whenFound(find, start) {
  let timer;
  const look = () => {
    const found = find();
    if (found) start(found);
    else timer = setTimeout(look, 50);
  };
  look();
  return () => clearTimeout(timer);
}

