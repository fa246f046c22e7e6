// A bank whose transfers are made atomic by an undo log.
//
// A transfer saves both old balances, marks the log as active, changes the accounts in place and clears the mark.
import { defineSystem, type Pm, struct, u64, type View } from 'afterimage';

const ACCOUNTS = [0, 1, 2];
const OPENING_BALANCE = 100;

const Mark = struct('mark', { active: u64 });
const Log = struct('log', { from: u64, to: u64, fromBalance: u64, toBalance: u64 });
const Account = struct('account', { balance: u64 });

const accountAt = (pm: Pm, number: number): View<typeof Account> => Account.at(pm, 128 + 64 * number);

function setBalance(pm: Pm, number: number, balance: number): void {
  accountAt(pm, number).balance = balance;
  pm.persist(accountAt(pm, number));
}

function setActive(pm: Pm, active: number): void {
  Mark.at(pm, 0).active = active;
  pm.persist(Mark.at(pm, 0));
}

function recover(pm: Pm): Pm {
  if (Mark.at(pm, 0).active === 0) return pm;
  const log = Log.at(pm, 64);
  setBalance(pm, log.from, log.fromBalance);
  setBalance(pm, log.to, log.toBalance);
  setActive(pm, 0);
  return pm;
}

function transfer(pm: Pm, from: number, to: number, amount: number): void {
  if (accountAt(pm, from).balance < amount) throw new Error('overdraft');
  const log = Log.at(pm, 64);
  log.from = from;
  log.to = to;
  log.fromBalance = accountAt(pm, from).balance;
  log.toBalance = accountAt(pm, to).balance;
  pm.persist(log);
  setActive(pm, 1);
  setBalance(pm, from, log.fromBalance - amount);
  setBalance(pm, to, log.toBalance + amount);
  setActive(pm, 0);
}

export default defineSystem({
  name: 'bank',
  deviceSize: 4096,
  format(pm) {
    for (const number of ACCOUNTS) setBalance(pm, number, OPENING_BALANCE);
  },
  mount: recover,
  operations: {
    transfer: {
      args: [
        [0, 1, 30],
        [1, 2, 80],
        [2, 0, 150],
      ],
      run: (pm, from, to, amount) => transfer(pm, from, to, amount),
    },
  },
  observe: (pm) => ACCOUNTS.map((number) => accountAt(pm, number).balance),
  invariant: (balances) => balances.reduce((a, b) => a + b) === ACCOUNTS.length * OPENING_BALANCE,
  reference: {
    initial: ACCOUNTS.map(() => OPENING_BALANCE),
    operations: {
      transfer(balances, from, to, amount) {
        if (balances[from] < amount) throw new Error('overdraft');
        balances[from] -= amount;
        balances[to] += amount;
      },
    },
  },
});
