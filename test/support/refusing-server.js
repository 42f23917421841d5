import net from 'node:net';

const server = net.createServer((socket) => {
  socket.on('error', () => {});
  socket.once('data', () => {
    socket.write('HTTP/1.1 413 Too Large\r\nConnection: close\r\nContent-Length: 7\r\n\r\ntoo big', () =>
      socket.resetAndDestroy(),
    );
  });
});
server.listen(0, '127.0.0.1', () => process.send(server.address().port));
